"""The page's address, which holds all that is needed to replay a run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

from ..engine.strokes import Strokes, parse_strokes, write_strokes
from ..migrations import FORMAT, chosen_voters, format_of_link
from ..model import PARAMETERS, PLACEMENTS, Model, essentials
from ..networks.graph import Graph
from ..text.parsing import show
from ..text.wording import sentences
from ..topologies import KINDS
from .networks.known import OWN, KnownNetworks, is_sample, key_of
from .options import OPTIONS, STROKE_KEYS, Options, changed, check_cells, parse_moment, parse_setting, rival, setups_of

_SETUP = (*PARAMETERS, "network")
KEYS = (*_SETUP, *OPTIONS, *STROKE_KEYS, "t", "format")
_NAMES = {name.lower(): name for name in KEYS}
_SAFE = ":,@/"
MOST_PLACED = 3500  # characters. A page's requests repeat its address, and proxies take 8 kB
_SHORTEST_STROKE = len("0@0:up,")
TOO_LONG = "A link cannot hold so many chosen voters or brush strokes. The Python lines and a recording can."


def plain_key(key: str) -> str:
    """A key without the differences that do not count, such as `-` for `_`, or the rest of an `&amp;` before it."""
    plain = re.sub(r"[-_\s\\]+", "_", key.strip().lower().removeprefix("amp;"))
    return {"ν": "nu", "colour": "color"}.get(plain, plain)


def read(
    query: Mapping[str, str], model: Model, networks: KnownNetworks | None = None
) -> tuple[Model, dict[str, Any], list[str]]:
    """Apply a query to `model`. Returns the result, the options with `t` and any strokes, and a message per bad value.

    Each key is judged alone, so a bad one costs none of the others. Unknown keys belong to someone else.
    """
    values, problems = _parse(query)
    options = {name: value for name, value in values.items() if name in OPTIONS or name == "t"}
    changes = {name: values[name] for name in PARAMETERS if name in values}  # L first, as it bounds the others
    key = values.get("network", "")
    if KINDS[changes["topology"]].is_given if "topology" in changes else key:
        changes.pop("topology", None)
        chosen = {name: changes.pop(name) for name in PLACEMENTS if name in changes}
        with _noting(problems):
            model = changed(model, network=(networks or KnownNetworks()).find(key or OWN))
            for name, voters in chosen.items():
                changes[name] = chosen_voters(voters, format_of_link(values), model)
    model = _with_each(model, changes, problems)
    if versus := options.pop("versus", ""):
        with _noting(problems, before="There is no second run:"):
            rival(model, 0, versus)
            options["versus"] = versus
    if trace := options.pop("trace", ""):
        with _noting(problems, before="Nothing is traced:"):
            check_cells(trace, model.L)
            options["trace"] = trace
    return model, options | _read_strokes(values, _models(model, options.get("versus", "")), problems), problems


def _with_each(model: Model, changes: Mapping[str, Any], problems: list[str]) -> Model:
    """The model with each change that it takes. One that is refused may suit the others, as a*n suits a small a."""
    refused = {}
    for name, value in changes.items():
        try:
            model = changed(model, **{name: value})
        except ValueError:
            refused[name] = value
    for name, value in refused.items():
        with _noting(problems, after=f"So {name} stays {show(getattr(model, name)) or 'empty'}."):
            model = changed(model, **{name: value})
    return model


def _read_strokes(values: Mapping[str, Any], models: Mapping[str, Model], problems: list[str]) -> dict[str, Strokes]:
    strokes = {}
    for key in models.keys() & values.keys():
        with _noting(problems, before="Nothing is painted:"):
            strokes[key] = parse_strokes(values[key], models[key].L)
    return strokes


def _models(model: Model, versus: str) -> dict[str, Model]:
    """The model of each run, under the key of its strokes."""
    return {key: each for key, (each, _) in zip(STROKE_KEYS, setups_of(model, 0, versus), strict=False)}


def _parse(query: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The value of each known key, and a message for each that cannot be read."""
    values: dict[str, Any] = {}
    problems: list[str] = []
    for key, text in query.items():
        with _noting(problems):
            if (name := _NAMES.get(plain_key(key), "")) in PARAMETERS:
                values[name] = parse_setting(name, text)
            elif name in OPTIONS:
                values[name] = OPTIONS[name].parse(text)
            elif name:
                values[name] = parse_moment(text) if name == "t" else text
    return values, problems


@contextmanager
def _noting(problems: list[str], before: str = "", after: str = "") -> Iterator[None]:
    """Add the message of a ValueError to `problems`, and carry on."""
    try:
        yield
    except ValueError as error:
        problems.append(sentences(before, str(error), after))


def names_a_parameter(query: Mapping[str, str]) -> bool:
    return any(_NAMES.get(plain_key(key)) in _SETUP for key in query)


def network_keys(graph: Graph) -> dict[str, str]:
    """The keys that name a given network. A file's include the format, which says how to read chosen voters."""
    return {"network": key_of(graph)} | ({} if is_sample(graph) else {"format": str(FORMAT)})


def is_too_long(model: Model, versus: str, strokes: Mapping[str, Strokes]) -> bool:
    """Whether an address has no room for the chosen voters and the strokes, and so gives another run."""
    return _stroke_keys(model, versus, strokes) is None


def _stroke_keys(model: Model, versus: str, strokes: Mapping[str, Strokes]) -> dict[str, str] | None:
    """The strokes as an address holds them, or None if they and the chosen voters do not fit into one."""
    if _SHORTEST_STROKE * sum(not stroke.goes_on for each in strokes.values() for _, stroke in each) > MOST_PLACED:
        return None
    models = _models(model, versus) if strokes else {}
    written = {key: write_strokes(each, models[key].L) for key, each in strokes.items()}
    placed = {name: getattr(model, name).text for name in PLACEMENTS}
    return written if len(urlencode(placed | written, safe=_SAFE)) <= MOST_PLACED else None


def write(model: Model, options: Options, strokes: Mapping[str, Strokes], **extras: str) -> str:
    """The query that replays these runs. `strokes` has those of each run, under its key."""
    values = essentials(model)
    if (written := _stroke_keys(model, options.versus, strokes)) is None:
        values = {name: value for name, value in values.items() if name not in PLACEMENTS}
    else:
        extras = written | extras
    if options.versus:  # the second run may be shaped by parameters that the first has no use for
        values |= {"p": model.p, "nu": model.nu}
        values |= {} if model.group == PARAMETERS["group"].default else {"group": model.group}
    if model.kind.is_given:
        values = network_keys(model.network) | {n: v for n, v in values.items() if n not in ("L", "topology")}
    values["seed"] = options.seed
    for name, parameter in OPTIONS.items():
        if name != "brush" and (value := getattr(options, name)) != parameter.default:
            values[name] = int(value) if isinstance(value, bool) else value
    return "?" + urlencode({name: show(value) for name, value in (values | extras).items() if show(value)}, safe=_SAFE)
