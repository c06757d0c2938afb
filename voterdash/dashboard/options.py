"""A viewer's choices other than the model. Like the model's, they can be typed and stand in the address."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import param

from ..engine.observables import WORD
from ..engine.strokes import write_moment
from ..live.playback import Speed
from ..model import MAX_SEED, PARAMETERS, PLACEMENTS, Model, replace
from ..model.population import placed
from ..parameters.kinds import Choice, Count
from ..parameters.placement import Placement
from ..text.parsing import check_number, parse_choice, parse_number, refusal, show
from ..topologies import KINDS, Annealed, Custom, Quenched

MAX_PAGE_SITES = 10**6
LATEST_MOMENT = 10**12
STROKE_KEYS = ("strokes", "rival_strokes")  # they go along with the options, for the first run and the second
PREDICTING_TABS = ("experiments", "theory")  # closed while the option `theory` is off
TABS = ("live", "network", "magnetization", "compare", "lessons", "experiments", "theory", "share")


def parse_setting(name: str, text: str) -> Any:
    """A model parameter as typed, within the page's limits."""
    parameter = PARAMETERS[name]
    if isinstance(parameter, Count) and parameter.limits[1] > MAX_PAGE_SITES:
        return parse_number(name, text, parameter.limits[0], MAX_PAGE_SITES, whole=True)
    return parameter.parse(text)


def changed(model: Model, **changes: Any) -> Model:
    """A copy of the model with some changes, as the page makes them.

    A lattice takes the nearest size that it can have, and voters who are gone are no longer chosen.
    """
    if network := changes.get("network"):
        if network.L > MAX_PAGE_SITES:
            size = f"{network.source or 'The network'} has {network.L} nodes."
            raise ValueError(f"{size} The page takes up to {MAX_PAGE_SITES} nodes; run and sweep take more.")
        changes = {"topology": Custom.name, "L": network.L} | changes
    kind = KINDS[changes.get("topology", model.topology)]
    changes["L"] = kind.nearest_size(changes.get("L", model.L))
    if not kind.is_given:
        changes["network"] = None
    still_chosen = {name: _still_chosen(model, name, changes) for name in PLACEMENTS if name not in changes}
    return replace(model, **still_chosen | changes)


def _still_chosen(model: Model, name: str, changes: Mapping[str, Any]) -> Placement | None:
    """Who remains of the `zealots` or `opinions`. In another reading of the same file, they stay with their names."""
    chosen, old, new = getattr(model, name), model.network, changes.get("network", model.network)
    sites, opinions = placed(model, name)
    if old == new:
        is_gone = sites.max(initial=0) >= changes["L"] or (chosen.is_whole and changes["L"] != model.L)
        return None if is_gone else chosen
    if not (chosen and old and new and old.names and old.source == new.source):
        return None
    present = set(new.names)
    by_name = zip((old.names[site] for site in sites.tolist()), opinions.tolist(), strict=True)
    return Placement.of({voter: opinion for voter, opinion in by_name if voter in present})


def parse_moment(text: str) -> float:
    return parse_number("t", text, 0, LATEST_MOMENT)


def parse_cells(text: str) -> list[tuple[int, float]]:
    """The sites and times in a text such as `400@25,420@25`."""
    cells = [item.split("@") for item in re.split(r"[\s,;]+", text) if item]
    if len(cells) > 2 or any(len(cell) != 2 for cell in cells):
        raise refusal("trace", text[:40], "one or two cells, each a site and a time, as in 400@25,420@25")
    return [
        (parse_number("the traced site", site, 0, MAX_PAGE_SITES - 1, whole=True), parse_moment(t)) for site, t in cells
    ]


def write_cells(cells: Iterable[tuple[int, float]], L: int = MAX_PAGE_SITES) -> str:
    return ",".join(dict.fromkeys(f"{site}@{write_moment(t, L)}" for site, t in cells))


def check_cells(text: str, L: int) -> None:
    for site, _ in parse_cells(text):
        check_number("the traced site", site, 0, L - 1, whole=True)


class Cells(param.Parameter):
    """Up to two cells of the raster, as `site@t`."""

    def parse(self, text: str) -> str:
        return write_cells(parse_cells(text))


class Switch(param.Boolean):
    def parse(self, text: str) -> bool:
        return parse_choice(self.name, text or "1", ("1", "0", "true", "false")) in ("1", "true")


class Versus(param.Parameter):
    """What differs in a second run beside the first: `topology` for the other one, or `name:value`, as in `seed:3`."""

    def parse(self, text: str) -> str:
        name, colon, value = text.strip().partition(":")
        if not colon:
            return name and parse_choice(self.name, name, ("topology",))
        name = parse_choice(self.name, name, (*PARAMETERS, "seed"))
        return f"{name}:{show(OPTIONS[name].parse(value) if name == 'seed' else parse_setting(name, value))}"


class Options(param.Parameterized):
    seed: Any = Count(1, bounds=(0, MAX_SEED), label="Seed", doc="The same seed replays the same run.")
    speed: Any = Speed("auto", label="Speed", doc="Updates per second; Auto gathers pace.")
    raw: Any = Switch(False, label="Raw C(r)", doc="Keep the background that rises towards consensus.")
    run: Any = Count(1, bounds=(1, WORD), label="Displayed run", doc="The run that the raster and the ring show.")
    whole_run: Any = Switch(False, label="Whole run", doc="From t = 0 to now, on a logarithmic time axis.")
    color: Any = Choice(
        default="opinion",
        objects=["opinion", "origin", "mean"],
        label="Colour by",
        doc="Origin: whose first opinion a voter holds. Mean: over all runs, in the network’s picture.",
    )
    size: Any = Choice(
        default="degree",
        objects=["degree", "influence"],
        label="Size by",
        doc="Influence is the chance that a voter’s opinion ends up everywhere.",
    )
    trace: Any = Cells("")
    versus: Any = Versus("")
    tab: Any = Choice(default="live", objects=list(TABS))
    theme: Any = Choice(default="auto", objects=["auto", "light", "dark"])
    projector: Any = Switch(False, label="Projector", doc="Large type, thick lines and strong contrast.")
    embed: Any = Switch(False)
    theory: Any = Switch(True)  # off for homework
    brush: Any = Choice(
        default="off",
        objects=["off", "up", "down", "zealot_up", "zealot_down"],
        label="Brush",
        doc="Drag on the raster or the network to paint all 64 runs.",
    )


OPTIONS: dict[str, Any] = {name: p for name, p in Options.param.objects().items() if name != "name"}


def rival(model: Model, seed: int, versus: str) -> tuple[Model, int]:
    """The model and the seed of the second run. It has the first one's p, on whatever network."""
    name, _, value = versus.partition(":")
    if not value:
        value = (Quenched if isinstance(model.kind, Annealed) else Annealed).name
        name = "topology"
    if name == "seed":
        return model, int(value)
    return changed(model, **{"p": model.p, name: parse_setting(name, value)}), seed


def setups_of(model: Model, seed: int, versus: str) -> list[tuple[Model, int]]:
    """The model and the seed of each run: the first, and its rival if `versus` names one."""
    return [(model, seed), rival(model, seed, versus)] if versus else [(model, seed)]
