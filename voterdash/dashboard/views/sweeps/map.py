"""A sweep's map on its way to static/js/experiments/map.js."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....model import PARAMETERS, SYMBOLS, Model, describe_values
from ....plots.chart import with_error
from ....text.parsing import show
from ...frame_keys import MapPart
from ...sweeps.link import is_on_sweep
from ...sweeps.map import Cell, MapAxis, SweepMap
from ..base import Values
from ..slots import pack, pack_floats

LAYERS = ("runs", "theory")
_MOST_LABELLED = 13  # cells of an axis. With more, it has round ticks
_MOST_TICKS = 7
_WIDE_RANGE = 10  # from the least value to the greatest, beyond which the colours are logarithmic


class MapSlot:
    """Sends what has changed of a map: its cells, and apart from them the layer on show and the present run's dot."""

    def __init__(self) -> None:
        self.layer = LAYERS[0]
        self.forget()

    def forget(self) -> None:
        self._sent_cells: object = None
        self._sent_marks: MapPart = {}

    def draw(self, sweep_map: SweepMap, model: Model, is_filling: bool) -> Values:
        has_theory, is_on_map = bool(sweep_map.theory_is), is_on_sweep(model, sweep_map.sweep)
        layer = self.layer if has_theory else LAYERS[0]
        dot = list(sweep_map.place_of(model)) if is_on_map else None
        marks: MapPart = {"layer": layer, "dot": dot, "is_filling": is_filling}
        part: MapPart = {} if marks == self._sent_marks else {**marks}
        self._sent_marks = marks
        if self._sent_cells != (cells := (sweep_map, sweep_map.version)):
            self._sent_cells, part = cells, {**part, **_cells(sweep_map)}
        is_waiting = bool((sweep_map.states == Cell.WAITING).any())
        waiting = "Cells with a speck wait for their runs." if is_waiting else ""
        values: Values = {
            "map_layer": layer,
            "map_note": sweep_map.theory_is if layer == "theory" else waiting,
            "map_has_theory": has_theory,
            "map_has_problems": layer == "runs" and bool((sweep_map.states == Cell.TROUBLED).any()),
            "map_has_dot": is_on_map,
            "map_line": sweep_map.critical_label if sweep_map.critical_line else "",
            "map_cell": _cell_in_words(sweep_map, model) if is_on_map else "",
        }
        return values | ({"map:map": part} if part else {})


def _cells(sweep_map: SweepMap) -> MapPart:
    sweep = sweep_map.sweep
    across, up = (_axis(name, axis, sweep.model) for name, axis in zip(sweep.varied, sweep_map.axes, strict=True))
    return {
        "across": across,
        "up": up,
        "bar": _color_bar(np.append(sweep_map.values, sweep_map.theory)) | {"label": sweep.measure.label},
        "values": pack_floats(sweep_map.values),
        "errors": pack_floats(sweep_map.errors),
        "theory": pack_floats(sweep_map.theory),
        "theory_is": sweep_map.theory_is,
        "states": pack(sweep_map.states),
        "line": pack_floats(sweep_map.critical_line),
    }


def _axis(name: str, axis: MapAxis, model: Model) -> dict[str, Any]:
    values, symbol = axis.values.tolist(), SYMBOLS.get(name, name)
    ticks = values if len(values) <= _MOST_LABELLED else round_ticks(values[0], values[-1], axis.is_log)
    label = model.kind.words.get(f"{name}_label") or str(model.dynamics.parameters.get(name, PARAMETERS[name]).label)
    return {
        "label": label[0].lower() + label[1:],
        "names": [f"{symbol} = {_short(value, 6)}" for value in values],
        "ticks": [[axis.place(tick), _short(tick)] for tick in ticks],
    }


def _color_bar(values: np.ndarray) -> dict[str, Any]:
    """One scale for the runs and the theory. A share stays linear, as a logarithm would flatten its steps."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    if high - low <= 1e-6 * abs(high):
        low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
    is_log = high > 1 and high > _WIDE_RANGE * low > 0
    if not is_log and 0 < low < high / _WIDE_RANGE:
        low = 0.0
    ticks = [[tick, _short(tick)] for tick in round_ticks(low, high, is_log)]
    return {"low": low, "high": high, "is_log": is_log, "ticks": ticks}


def round_ticks(low: float, high: float, is_log: bool) -> list[float]:
    """A few round numbers from `low` to `high`."""
    if is_log and high > 5 * low:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        choices = ([float(f"{step}e{power}") for power in powers for step in steps] for steps in ((1, 2, 5), (1,)))
    else:
        unit = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
        steps = (unit * factor for factor in (1, 2, 5, 10))
        choices = ([step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)] for step in steps)
    margin = 1e-9 * (low if is_log else high - low)
    inside = [[tick for tick in ticks if low - margin <= tick <= high + margin] for ticks in choices]
    return next((ticks for ticks in inside if len(ticks) <= _MOST_TICKS), inside[-1])


def _cell_in_words(sweep_map: SweepMap, model: Model) -> str:
    """What the runs have given in the cell that has the model's values. Empty if it lies between cells."""
    sweep = sweep_map.sweep
    here = {name: getattr(model, name) for name in sweep.varied}
    if any(value not in sweep.varied[name] for name, value in here.items()):
        return ""
    column, row = (sweep.varied[name].index(value) for name, value in here.items())
    index = row * len(sweep.values) + column
    if sweep_map.states[index] == Cell.WAITING:
        return ""
    found = f"{sweep.measure.symbol} = {with_error(sweep_map.values[index], sweep_map.errors[index])}"
    return f"At {describe_values(here)}: {sweep_map.problems[index] or found}."


def _short(value: float, digits: int = 3) -> str:
    return show(int(value) if value == int(value) else float(f"{value:.{digits}g}")).replace("-", "−")
