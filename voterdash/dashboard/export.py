"""A live run to take away: as a table, and as the Python lines that give the same numbers."""

from __future__ import annotations

import numpy as np

from .. import theory
from ..engine.observables import WORD
from ..experiments.storage.files import curve_rows, to_csv
from ..live.history import PER_DECADE, sample_updates
from ..live.run import Run, theory_label
from ..live.snapshot import Snapshot
from ..model import settings

PAINTED = "This run was painted. The link and the Python lines do not replay brush strokes."
_LONGEST_R_MAX = 200


def run_csv(run: Run, snapshot: Snapshot) -> str:
    activity, exact = snapshot.activity, run.exact
    setup = settings(run.model) | {
        "seed": run.seed,
        "realizations": WORD,
        "theory_is": theory_label([run]) if exact else "",
        "note": PAINTED if snapshot.strokes else run.why_no_theory,
    }
    n_a = theory.active_bonds(exact.model, activity.t) if exact else np.nan
    correlation = theory.correlation(exact.model, snapshot.distances, snapshot.t) if exact else np.nan
    rows = [
        *curve_rows("n_a", setup, t=activity.t, value=activity.mean, theory=n_a),
        *curve_rows("n_a_displayed_run", setup, t=activity.t, value=activity.shown),
        *curve_rows("magnetization", setup, t=snapshot.walk_times, value=snapshot.walks.mean(axis=1)),
        *curve_rows("magnetization_displayed_run", setup, t=snapshot.walk_times, value=snapshot.walks[:, 0]),
        *curve_rows(
            "correlation", setup, t=snapshot.t, r=snapshot.distances, value=snapshot.correlation, theory=correlation
        ),
    ]
    for t, stroke in snapshot.strokes:
        kind = f"painted_{'zealots_' * stroke.zealot}{'up' if stroke.up else 'down'}"
        rows += curve_rows(kind, setup, t=t, r=stroke.first, value=stroke.count)
    return to_csv(rows)


def python_lines(run: Run, snapshot: Snapshot) -> str:
    stop = np.count_nonzero(sample_updates(run.model.L) < snapshot.updates) - PER_DECADE
    r_max = min(int(run.profile.r[-1]) if run.profile else 1, _LONGEST_R_MAX)
    lines = [
        *([f"# {PAINTED}"] if snapshot.strokes else []),
        "import numpy as np",
        "from voterdash import Model, simulate",
        "",
        f"model = {run.model!r}",
        f"updates = np.unique(np.rint(model.L * 10 ** (np.arange(-{PER_DECADE}, {stop}) / {PER_DECADE})))",
        f"times = np.append(updates, {snapshot.updates}) / model.L",
        f"data = simulate(model, times, realizations={WORD}, seed={run.seed}, r_max={r_max})",
    ]
    return "\n".join(lines)
