"""A live run to take away: as a table, and as the Python lines that give the same numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..engine.observables import WORD
from ..engine.strokes import Strokes, write_strokes
from ..experiments.storage.files import curve_rows, to_csv
from ..live.history import PER_DECADE, sample_updates
from ..live.run import Run
from ..live.snapshot import Snapshot
from ..model import Model, essentials, recorded
from ..networks.distances import ANY_PAIR
from ..theory.methods import Method
from ..wording import sentences
from .known_networks import SAMPLE, is_sample

_PAINTED = "This run was painted."
_UNFINISHED = "The theory had not been solved this far yet."
_LONGEST_R_MAX = 200


def file_stem(model: Model, seed: int) -> str:
    p = f"-p{model.p:g}" if model.kind.applies("p") else ""
    return f"voterdash-L{model.L}{p}-{model.topology}-seed{seed}"


def run_csv(runs: Sequence[Run]) -> str:
    """The runs' curves with their theory, as a CSV table. The set-up's columns tell the runs of a comparison apart."""
    return to_csv(row for run in runs if run.snapshot for row in _rows(run, run.snapshot))


def _rows(run: Run, snapshot: Snapshot) -> Iterator[dict[str, Any]]:
    activity, walk_times, now = snapshot.activity, snapshot.walk_times, np.array([snapshot.t])
    note = sentences(_PAINTED if run.painted else "", run.why_not_exact)
    setup = recorded(run.model) | {"seed": run.seed, "realizations": WORD, "theory_is": "", "note": note}
    if network_is := run.model.kind.describe(with_correlation=True):
        setup["network_is"] = network_is
    setup["displayed_run"] = snapshot.shown + 1

    def beside_theory(quantity: str, t: np.ndarray, values: np.ndarray, **columns: Any) -> Iterator[dict[str, Any]]:
        for time, value, (kind, known) in zip(t, values, _theory_at(run, snapshot, t), strict=True):
            theory = known.get(quantity, np.nan)
            remarks = {"theory_is": kind} if known else {"note": note or _UNFINISHED}
            yield from curve_rows(quantity, setup | remarks, t=time, value=value, theory=theory, **columns)

    yield from beside_theory("n_a", activity.t, activity.mean)
    yield from curve_rows("n_a_displayed_run", setup, t=activity.t, value=activity.shown)
    yield from beside_theory("magnetization", walk_times, snapshot.walks.mean(axis=1))
    yield from curve_rows("magnetization_displayed_run", setup, t=walk_times, value=snapshot.walks[:, snapshot.shown])
    for row in beside_theory("correlation", now, snapshot.correlation[None], r=snapshot.distances):
        if row["r"] == ANY_PAIR:
            yield row | {"quantity": "correlation_of_any_pair", "r": np.nan}
        elif not np.isnan(row["value"]):
            yield row
    if run.estimates:
        times, _, (values, errors) = run.estimates.links
        remark = {"theory_is": Method.SAMPLED_WALKS.label}
        yield from curve_rows("n_a_estimate", setup | remark, t=times, value=values[:, 0], error=errors[:, 0])
    for t, stroke in snapshot.strokes:
        painted = "painted_zealots" if stroke.zealot else "painted"
        kind = f"{painted}_{'up' if stroke.up else 'down'}"
        yield from curve_rows(kind, setup, t=t, r=stroke.first, value=stroke.count)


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
    if model.kind.shuffle is not None:
        return ["model = ...  # These lines cannot carry the lecturer's network."]
    values = dict(model.network.options) | essentials(model)
    rest = "".join(f", {name}={value!r}" for name, value in values.items() if name not in ("L", "topology"))
    if is_sample(model.network):
        return [f"model = Model.from_network({SAMPLE!r}{rest})"]
    return [
        "# These lines cannot carry the network: give the path of its file, or the graph itself.",
        f"model = Model.from_network({model.network.source!r}{rest})",
    ]
