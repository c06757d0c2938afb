"""A live run to take away: as a table, and as the Python lines that give the same numbers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..analysis.measures import TIME
from ..engine.observables import WORD
from ..engine.strokes import Strokes, merged, write_strokes
from ..experiments.storage.files import curve_rows, to_csv
from ..live.past.history import PER_DECADE, sample_updates
from ..live.run import Run
from ..live.snapshot import Snapshot
from ..model import Model, essentials, recorded
from ..networks.distances import ANY_PAIR
from ..plots.live_charts import CHARTS
from ..plots.live_charts.correlation import fitted_length
from ..plots.scene import LiveChart, Scene
from ..text.wording import sentences
from .networks.known import SAMPLE, is_sample

_PAINTED = "This run was painted."
_UNFINISHED = "The theory had not been solved this far yet."
_LONGEST_R_MAX = 200
# Series whose rows have the names that `voterdash run` gives them. Any other is named after its chart and its label.
_QUANTITIES = {
    ("activity", f"mean of {WORD}"): "n_a",
    ("activity", "displayed run"): "n_a_displayed_run",
    ("fan", f"mean of {WORD}"): "magnetization",
    ("fan", "displayed run"): "magnetization_displayed_run",
}

Row = dict[str, Any]


def file_stem(model: Model, seed: int) -> str:
    p = f"-p{model.p:g}" if model.kind.applies("p") else ""
    return f"voterdash-L{model.L}{p}-{model.topology}-seed{seed}"


def run_csv(scene: Scene, color: str) -> str:
    """What the live charts plot of each run and pin, as a CSV table. `color` is what the voters' colours show."""
    charts = [chart for chart in CHARTS.values() if chart.color in ("", color)]
    rows: list[Row] = []
    for run in scene.runs:
        if snapshot := run.snapshot:
            alone = Scene([run], scene.pins if run is scene.run else (), scene.raw)
            for chart in charts:
                rows += _plotted_rows(chart, alone, snapshot)
            rows += _unplotted_rows(run, snapshot)
    return to_csv(rows)


def setup_of(run: Run, snapshot: Snapshot) -> Row:
    """The columns that say which run a row is of."""
    note = sentences(_PAINTED if run.painted else "", run.why_not_exact)
    setup = recorded(run.model) | {"seed": run.seed, "realizations": WORD, "theory_is": "", "note": note}
    network_is = run.model.kind.describe(with_correlation=True)
    return setup | {"network_is": network_is, "displayed_run": snapshot.shown + 1, "axes": "", "x": np.nan}


def _plotted_rows(declared: LiveChart, scene: Scene, snapshot: Snapshot) -> Iterator[Row]:
    """A row for each point of each series that the chart's legend names, but for the bundles of all 64 walks."""
    run, chart = scene.run, declared.draw(scene)
    own, pins = setup_of(run, snapshot), {pin.label: pin for pin in scene.pins}
    for series in chart.series:
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if not series.label or series.style == "mark" or series.color == "brush" or y.ndim > 1:
            continue
        x, y = x[~np.isnan(y)], y[~np.isnan(y)]
        pin = pins.get(series.label)
        setup = (pin.setup if pin else own) | {"axes": f"{chart.y.label} against {chart.x.label}"}
        quantity = _QUANTITIES.get((declared.name, series.label), f"{declared.title}: {series.label}")
        now = pin.activity.t[-1] if pin else snapshot.t
        if quantity in ("n_a", "magnetization"):
            yield from _beside_theory(run, snapshot, quantity, setup, x, y)
        elif chart.x.label == TIME:
            yield from curve_rows(quantity, setup, t=x, value=y)
        elif chart.x.label.startswith("distance"):
            yield from curve_rows(quantity, setup, t=now, r=x, value=y)
        else:
            rows = curve_rows(quantity, setup, t=now, value=y)
            yield from (row | {"x": place} for row, place in zip(rows, x.tolist(), strict=True))


def _unplotted_rows(run: Run, snapshot: Snapshot) -> Iterator[Row]:
    """What no chart has in full: C(r) as `simulate` gives it, the fitted ξ, the estimate's errors, and the strokes."""
    setup = setup_of(run, snapshot)
    raw = setup | {"axes": "raw C(r) at this moment: the plotted values are in the rows named Correlation"}
    now, correlation = np.array([snapshot.t]), snapshot.correlation[None]
    for row in _beside_theory(run, snapshot, "correlation", raw, now, correlation, r=snapshot.distances):
        if row["r"] == ANY_PAIR:
            yield row | {"quantity": "correlation_of_any_pair", "r": np.nan}
        elif not np.isnan(row["value"]):
            yield row
    if xi := fitted_length(run):
        yield from curve_rows("xi", setup, t=snapshot.t, value=xi)
    if run.estimates:
        times, _, (values, errors) = run.estimates.links
        remark = {"theory_is": run.estimates.theory_is}
        yield from curve_rows("n_a_estimate", setup | remark, t=times, value=values[:, 0], error=errors[:, 0])
    for t, stroke in ((t, piece) for t, pieces in merged(snapshot.past_strokes) for piece in pieces):
        painted = "painted_zealots" if stroke.zealot else "painted"
        kind = f"{painted}_{'up' if stroke.up else 'down'}"
        yield from curve_rows(kind, setup, t=t, r=stroke.first, value=stroke.count)


def _beside_theory(
    run: Run, snapshot: Snapshot, quantity: str, setup: Row, t: np.ndarray, values: np.ndarray, **columns: Any
) -> Iterator[Row]:
    missing = _UNFINISHED if run.showing.theory else ""
    for time, value, (kind, known) in zip(t, values, _theory_at(run, snapshot, t), strict=True):
        remarks = {"theory_is": kind} if known else {"note": setup["note"] or missing}
        theory = known.get(quantity, np.nan)
        yield from curve_rows(quantity, setup | remarks, t=time, value=value, theory=theory, **columns)


def _theory_at(run: Run, snapshot: Snapshot, t: np.ndarray) -> list[tuple[str, dict[str, Any]]]:
    """The kind of theory and its value of each quantity, at each of the times t. The last time is the present."""
    found: list[tuple[str, dict[str, Any]]] = [("", {})] * len(t)
    for segment in run.segments:
        # At the moment of a stroke, a recorded sample comes before it, and the present after it.
        covered = (t <= segment.end) & ((t > segment.start) | (not segment.painted))
        covered[-1] = segment is run.theory
        if len(rows := np.flatnonzero(covered)):
            curves = segment.curves.at(t[rows] - segment.start)
            correlations = curves.correlation[:, np.searchsorted(segment.curves.distances, snapshot.distances)]
            for row, n_a, m, c in zip(rows, curves.disagreement[:, 1], curves.magnetization, correlations, strict=True):
                if not np.isnan(n_a):
                    found[row] = segment.kind, {"n_a": n_a, "magnetization": m, "correlation": c}
    return found


def python_lines(run: Run, snapshot: Snapshot, model: Model, strokes: Strokes) -> str:
    """A script that gives the run's means up to the snapshot, from a model and strokes that may be shown."""
    stop = np.count_nonzero(sample_updates(run.model.L) < snapshot.updates) - PER_DECADE
    correlation = run.correlation(steady=False)
    r_max = min(int(correlation.measured.r[-1]), _LONGEST_R_MAX) if correlation else 1
    painting = f", strokes={write_strokes(strokes, model.L)!r}" if strokes else ""
    lines = [
        "import numpy as np",
        "from voterdash import Model, simulate",
        "",
        *_model_lines(model),
        f"updates = np.unique(np.rint(model.L * 10 ** (np.arange(-{PER_DECADE}, {stop}) / {PER_DECADE})))",
        f"times = np.append(updates, {snapshot.updates}) / model.L",
        f"data = simulate(model, times, realizations={WORD}, seed={run.seed}, r_max={r_max}{painting})",
    ]
    return "\n".join(lines)


def _model_lines(model: Model) -> list[str]:
    if not model.kind.is_given:
        return [f"model = {model!r}"]
    if not model.kind.names:
        return ["model = ...  # These lines cannot carry the lecturer's network."]
    values = dict(model.network.options) | essentials(model)
    rest = "".join(f", {name}={value!r}" for name, value in values.items() if name not in ("L", "topology"))
    if is_sample(model.network):
        return [f"model = Model.from_network({SAMPLE!r}{rest})"]
    return [
        "# These lines cannot carry the network: give the path of its file, or the graph itself.",
        f"model = Model.from_network({model.network.source!r}{rest})",
    ]
