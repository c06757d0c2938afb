"""What travels in an explorer's file: networks that it cannot generate, and typed formulas in their compiled form."""

from __future__ import annotations

import base64
from collections.abc import Generator, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...analysis import scales
from ...engine.stuck import sway_in
from ...engine.update_table import ROW, update_table
from ...live.picture import picture_of
from ...model import Model, rebuild, replace
from ...model.outcome import what_divides
from ...model.population import has_plain_rates, rates_of
from ...networks.listening import heard_links
from ...networks.wiring import Wiring
from ...rates import NODE, UPDATES
from ...rules import RULES
from ...streams import keys_for
from ...text.parsing import show
from ...topologies import KINDS, Kind
from .. import address
from ..networks.known import is_sample, key_of, name_of
from ..views.pictures.graph import shape_of

MOST_TRAVELLING_SITES = 2000
_MOST_BYTES = 250_000  # of one network's arrays: the file has room for two

Setups = Sequence[tuple[Model, int]]  # each a model and its seed


class Cargo(NamedTuple):
    networks: tuple[dict[str, Any], ...] = ()  # each a `Kind` of `static/js/explorer/setup.js`
    formulas: tuple[str, ...] = ()


def is_generated(model: Model) -> bool:
    """Whether the explorer builds this network by itself, at any size."""
    kind = model.kind
    return kind.has_ring_formulas or kind.is_complete or bool(kind.grid and not kind.p)


def why_too_large(model: Model) -> str:
    """A sentence on why a network cannot travel, or nothing."""
    if model.L > MOST_TRAVELLING_SITES:
        return f"The explorer carries such a network with up to {MOST_TRAVELLING_SITES} voters."
    return "This network has too many links for the explorer." if _size(model, [model.update]) > _MOST_BYTES else ""


def needs(setups: Setups) -> frozenset[str]:
    """A name for each thing that has to travel for these set-ups."""
    networks = (f"{_id(model)} {_seed_text(model, seed)}" for model, seed in setups if not is_generated(model))
    return frozenset((*networks, *_formulas(setups)))


def pack(setups: Setups) -> Generator[None, None, Cargo]:
    """The cargo for some covered set-ups. It yields while networks are laid out."""
    alike: dict[tuple[str, str], list[tuple[Model, int]]] = {}
    for model, seed in setups:
        if not is_generated(model):
            alike.setdefault((_id(model), _seed_text(model, seed)), []).append((model, seed))
    networks = []
    for group in alike.values():
        networks.append((yield from _network(*group[0], {model.update for model, _ in group})))
    return Cargo(tuple(networks), _formulas(setups))


def declare_kind(kind: Kind) -> dict[str, Any]:
    """What the explorer asks of any kind of network."""
    flags = ("has_ring_formulas", "is_complete", "is_regular", "has_plateau", "has_weights")
    asked = (*flags, "shaped_by", "early_phase", "reach", "correlation_remark")
    words = {"topology_help": Model.param.topology.doc} | {
        f"{name}_{part}": text
        for name in ("L", "p", "nu", "start")
        for part, text in (("help", Model.param[name].doc), ("label", Model.param[name].label))
        if (name, part) != ("start", "label")
    }
    return {name: getattr(kind, name) for name in asked} | {"label": kind.label(kind.p), "words": words | kind.words}


def _network(model: Model, seed: int, used_updates: set[str]) -> Generator[None, None, dict[str, Any]]:
    kind, shape = model.kind, _shape(model)
    bare = rebuild(shape | {"network": model.network})
    wiring = kind.wire(keys_for(seed, 0))
    picture = yield from picture_of(bare, wiring.graph)
    updates = UPDATES if _size(model, UPDATES) <= _MOST_BYTES else sorted(used_updates)
    arrays, times = _arrays_of(wiring, kind), {}
    for update in updates:
        each = replace(bare, update=update)
        times[update] = {"plateau_rate": 5 / scales.plateau_time(each), "ordering_time": scales.ordering_time(each)}
        if not has_plain_rates(each):
            rates = rates_of(each, wiring)
            arrays[f"table_{update}"] = update_table(rates)
            arrays |= {f"influence_{update}": rates.influence} if rates.is_one_group else {}
        yield
    given = (
        {"label": model.network.source or "a given network", "digest": model.network.digest} if kind.is_given else {}
    )
    own = {
        "id": _id(model),
        "shape": shape | {"network": _id(model) if kind.is_given else ""},
        "seed": _seed_text(model, seed),
        "address": address.network_keys(model.network) if kind.is_given else {},
        "names": kind.names,
        "degrees": list(kind.possible_degrees),
        "divided": what_divides(bare),
        "domain_size": bare.dynamics.domain_size(),
        "scales": times,
        "picture": {"sites": picture.sites.tolist(), "shape": shape_of(picture, kind), "note": picture.note},
        "arrays": {name: base64.b64encode(array.tobytes()).decode() for name, array in arrays.items()},
    }
    return declare_kind(kind) | given | own


def _arrays_of(wiring: Wiring, kind: Kind) -> dict[str, np.ndarray]:
    """The graph, and what the kernels of other rules need where its links are not plain."""
    assert wiring.graph
    arrays = {"offsets": wiring.offsets, "ends": wiring.ends}
    if not kind.has_plain_links:
        arrays["weights"] = np.ones(len(wiring.ends)) if wiring.weights is None else wiring.weights
    if wiring.weights is not None:
        arrays["heard_offsets"], arrays["heard_ends"] = heard_links(wiring.graph)
        arrays["sway"] = sway_in(wiring)
    return arrays


def _size(model: Model, updates: Iterable[str]) -> float:
    """At most about so many bytes of arrays travel with these update schemes."""
    kind = model.kind
    tables = sum(not (kind.has_plain_links and (update == NODE or kind.is_regular)) for update in updates)
    return 2 * kind.link_count * ((4 if kind.has_plain_links else 20) + 4 * ROW * tables) + 8 * model.L * tables


def _shape(model: Model) -> dict[str, Any]:
    """The parameters that make up a network, and that the explorer must leave as they are."""
    return {name: getattr(model, name) for name in ("topology", "L", *KINDS[model.topology].shaped_by)}


def _id(model: Model) -> str:
    if model.kind.is_given:
        return key_of(model.network) if is_sample(model.network) else name_of(model.network)
    return "-".join(map(show, _shape(model).values()))


def _seed_text(model: Model, seed: int) -> str:
    """The seed, if the graph depends on it."""
    return str(seed) if model.kind.is_drawn else ""


def _formulas(setups: Setups) -> tuple[str, ...]:
    return tuple(dict.fromkeys(model.rule for model, _ in setups if model.rule not in RULES))
