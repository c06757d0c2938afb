"""Every key that a frame may hold, with the type of its value and whether it is public.

A lecture's followers and a recording get the public keys alone. A key with a colon, `kind:card`, holds a card's part,
and any other is a plain value that `static/js/bindings.js` ties to the HTML. Arrays travel as base64 text.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypedDict, is_typeddict

from ..experiments.paper import PREVIEWS
from ..model import PARAMETERS, PLACEMENTS, RULE_PARAMETERS
from ..plots.live_charts import CHARTS
from ..topologies import SHAPING
from .sweeps.form import BLANK

Values = dict[str, Any]  # some of the `KEYS`, with their values

GRAPH_CARDS = ("graph", "rival_graph")
RASTER_CARDS = ("raster", "rival")
THEORY_NUMBERS = ("xi", "xi_continuum", "plateau", "tau", "q", "a", "b", "exact_tau")
THEORY_LANDMARKS = ("steady_n_a", "steady_order", "critical_noise", "copying", "even_xi")
_READING_FORM = "upload_"  # its keys depend on the table, as it has one for each column. None of them is public


class ChartPart(TypedDict):
    figure: str  # the name of its blueprint
    x: dict[str, Any]  # the fields of an `Axis`
    y: dict[str, Any]
    subject: str  # a zoom lasts while this stays the same
    series: list[dict[str, Any] | None]  # None for one that has not changed


class RasterPart(TypedDict, total=False):
    figure: str
    L: int
    first: int  # the window of sites
    count: int
    whole: bool  # or else it has only the rows since the last part
    depth: int  # how many rows are kept
    per_decade: float  # rows, if they cover the whole run
    newest: int  # the number of the last row
    times: list[float]  # of the rows
    bits: str  # the rows, and then the present
    zealots: str
    origins: list[str]
    recolored: str
    lineages: list[dict[str, list[Any]]]
    meeting: list[float] | None


class Colors(TypedDict, total=False):
    bits: str  # a voter's opinion in each
    colors: dict[str, Any] | None  # origins or means, where they take the opinions' place


class GraphPart(Colors, total=False):
    shape: dict[str, Any] | None  # sent once. None while there is no picture
    zealots: str
    copy: list[int] | None  # the site that was just updated, and whom it copied


class RingPart(Colors, total=False):
    L: int
    nu: int
    first: int  # the arc of sites
    count: int
    zealots: str
    chords: list[list[int]]
    copies: list[list[int]]


class MapPart(TypedDict, total=False):
    across: dict[str, Any]  # an axis: its label, the names of its cells, and its ticks
    up: dict[str, Any]
    bar: dict[str, Any]  # the scale of the colours
    values: str  # for each cell, row by row from the bottom
    errors: str
    theory: str
    theory_is: str
    states: str
    line: str  # the critical line's places, in cells
    layer: str
    dot: list[float] | None  # the place of the live run's set-up, if that is on the map's plane
    is_filling: bool


class FilePart(TypedDict, total=False):
    name: str
    type: str
    text: str
    base64: str


class Key(NamedTuple):
    type: Any
    is_public: bool


def _public(kind: Any, *names: str) -> dict[str, Key]:
    return dict.fromkeys(names, Key(kind, is_public=True))


def _private(kind: Any, *names: str) -> dict[str, Key]:
    return dict.fromkeys(names, Key(kind, is_public=False))


def _each(pattern: str, names: Iterable[object]) -> list[str]:
    return [pattern.format(name) for name in names]


KEYS: dict[str, Key] = {
    # The controls
    **_public(str, *(name for name in PARAMETERS if name not in PLACEMENTS), "seed"),
    **_private(str, *PLACEMENTS, "network", "speed", "play", "theme", "brush"),
    **_private(bool, "auto", "projector", "embed", "placing_zealots"),
    **_private(str, *_each("{}_label", SHAPING), *_each("{}_help", (*SHAPING, "topology", "start", "step"))),
    **_private(bool, *_each("{}_idle", (*SHAPING, "start", *RULE_PARAMETERS, "update"))),
    **_private(str, *(f"{name}_{part}" for name in RULE_PARAMETERS for part in ("label", "help", "stops"))),
    **_private(str, "rule_choice", "rule_help", "rule_problem", "rule_plot", "formula"),
    **_private(bool, "own_rule", "formula_waits"),
    **_public(str, "tab", "versus", "color", "size", "run", "trace", "pictures"),
    **_public(bool, "running", "raw", "whole_run", "homework"),
    # The state of the run
    **_private(str, "address", "message", "full", "undo_note", "saved_state"),
    **_private(bool, "has_strokes"),
    **_public(str, "setup", "status", "phase", "outcome", "tally", "failure", "verdict"),
    **_public(bool, "traced"),
    **_private(str, "moment", "furthest", "jump"),
    **_private(bool, "jumping", "can_pick_undecided"),
    **_private(float, "jump_share"),
    # The cards
    **_public(ChartPart, *_each("chart:{}", (*CHARTS, "result", "inset"))),
    **_public(RasterPart, *_each("raster:{}", RASTER_CARDS)),
    **_public(GraphPart, *_each("graph:{}", GRAPH_CARDS)),
    **_public(RingPart, "ring:ring"),
    **_public(
        str, *_each("{}_note", (*CHARTS, *GRAPH_CARDS, "ring")), *_each("{}_name", (*GRAPH_CARDS, *RASTER_CARDS))
    ),
    **_public(str, *_each("{}_influence", (*GRAPH_CARDS, "ring")), *_each("{}_influential", (*GRAPH_CARDS, "ring"))),
    **_public(bool, *_each("{}_shortcuts", RASTER_CARDS)),
    **_public(str, "ring_update", "origin_palette", "pins", "side_by_side"),
    # A given network
    **_public(str, "network_note"),
    **_private(str, "account"),
    **_private(bool, "account_on_offer", "account_shown", "names_shown", "names_for_audience", "names_for_recording"),
    # The tabs Lessons, Theory and Experiments
    **_public(str, "lesson", "lessons", "theory"),
    **_public(str, *_each("theory_{}", ("scope", "rule", "influence", *THEORY_NUMBERS, *THEORY_LANDMARKS))),
    **_public(bool, "other_rule", *_each("theory_{}", ("of_ring", "of_even_ring", "of_order", "of_degrees"))),
    **_public(str, "theory_formula", "theory_order_is"),
    **_public(str, *_each("form_{}", BLANK.keys() - {"independent"}), *_each("figure{}_time", PREVIEWS), "sweep_cost"),
    **_public(str, "experiment_title", "experiment_setup", "caption", "findings", "progress_note"),
    **_public(bool, "has_experiment", "computing", "can_collapse", "per_site", "has_findings", "has_inset"),
    **_public(bool, "form_independent", "form_is_map", "has_map", *_each("map_has_{}", ("theory", "problems", "dot"))),
    **_public(str, "beside", *_each("map_{}", ("layer", "note", "line", "cell"))),
    **_public(MapPart, "map:map"),
    **_private(str, "ready_maps", "sweep_points"),
    **_private(bool, "has_link"),
    **_public(float, "progress"),
    # The tab Share
    **_public(str, "join", "qr"),
    **_private(str, "networks", "python", "python_note", "file_note", "length_note", "explorer_note"),
    **_private(str, "recording_note"),
    **_private(bool, "recording_busy"),
    **_private(float, "recording_progress"),
    **_private(FilePart, "file:csv", "file:recording"),
    # The lecture hall
    **_public(str, "votes", "following", "own_address"),
    **_public(bool, "asking", "predicting"),
    **_private(str, "saving_problem"),
    **_private(bool, "has_votes"),
}
_PUBLIC = frozenset(name for name, key in KEYS.items() if key.is_public)


def public_values(values: Mapping[str, Any]) -> Values:
    """The values that an audience may get. A key that is not declared is not among them."""
    return {name: value for name, value in values.items() if name in _PUBLIC}


def faults_of(values: Mapping[str, Any]) -> list[str]:
    """How a frame departs from the declarations. The tests ask this of every frame."""
    faults = []
    for name, value in values.items():
        if name in KEYS and not _is_of(KEYS[name].type, value):
            faults.append(f"{name} is no {KEYS[name].type.__name__}")
        elif name not in KEYS and not name.startswith(_READING_FORM):
            faults.append(f"{name} is not declared")
    return faults


def _is_of(kind: Any, value: Any) -> bool:
    if is_typeddict(kind):
        return isinstance(value, dict) and kind.__required_keys__ <= value.keys() <= kind.__annotations__.keys()
    return isinstance(value, int | float if kind is float else kind)
