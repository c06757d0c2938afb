"""The exact twin of `simulate`."""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import costs, exact
from ..analysis.ensemble import Ensemble
from ..engine.observables import WORD
from ..model import Model
from ..parsing import check_number
from ..theory import annealed
from ..theory.pair_equation import Curves, footprint
from ..theory.validity import NotApplicable, has_closed_form, why_unsolved
from .simulate import assemble, plan_ensemble
from .workers import available_cores

if TYPE_CHECKING:
    import xarray

_MEMORY_BUDGET = 450 * 10**6  # for the equations in flight


def solve(
    model: Model,
    times: ArrayLike,
    seed: int | None = None,
    r_max: int | None = None,
    realizations: int = WORD,
    workers: int | None = None,
) -> xarray.Dataset:
    """The exact means that `simulate` estimates, in continuous time.

    Returns `n_a`, `magnetization` and `magnetization_squared` over t, and `correlation` over t and r. Their
    `<name>_err` are zero. They hold for the graph and zealots that `seed` gives the page's 64 runs. With more
    `realizations` they are averaged over the graphs that `simulate` would use: one for every 64.

    An annealed ring with a random start and no zealots has a closed form, at any L. Any other set-up needs the pair
    equation, and raises `theory.NotApplicable` above L = 6000. The attribute `theory_is` says which was used.
    """
    ensemble = plan_ensemble(model, times, realizations, seed, r_max)
    workers = available_cores() if workers is None else check_number("workers", workers, 1, 1024, whole=True)
    t = np.array(times, float, ndmin=1)
    if has_closed_form(model):
        curves, kind = annealed.curves(model, ensemble.distances, t), exact.CLOSED_FORM
    elif reason := why_unsolved(model):
        raise NotApplicable(f"{model!r} cannot be solved. {reason}")
    else:
        curves, kind = _mean_over_words(ensemble, t, workers), exact.PAIR_EQUATION
    values = {
        "n_a": curves.disagreement[:, 1],
        "magnetization": curves.magnetization,
        "correlation": curves.correlation,
        "magnetization_squared": curves.magnetization_squared,
    }
    estimates = {name: (value, np.zeros_like(value)) for name, value in values.items()}
    return assemble(ensemble, times, r_max, estimates).assign_attrs(theory_is=kind)


def with_theory(data: xarray.Dataset, ensemble: Ensemble, workers: int | None = None) -> xarray.Dataset:
    """Add `<name>_theory` to what was simulated, if that is affordable. `theory_is` says its kind, or why not."""
    model = ensemble.model
    if not has_closed_form(model) and not costs.is_worth_solving(ensemble):
        takes = costs.duration(costs.solving_seconds(ensemble))
        return data.assign_attrs(theory_is=f"none. {why_unsolved(model) or f'voterdash.solve gives it in {takes}.'}")
    twin = solve(model, data.t.values, ensemble.seed, int(data.r[-1]), ensemble.realizations, workers)
    values = {f"{name}_theory": twin[name].variable for name in twin if f"{name}_err" in twin}
    return data.assign(values).assign_attrs(theory_is=twin.theory_is)


def _mean_over_words(ensemble: Ensemble, t: np.ndarray, workers: int) -> Curves:
    model, cancelled = ensemble.model, threading.Event()
    words = range(ensemble.distinct_words)
    lanes = max(1, min(workers, _MEMORY_BUDGET // footprint(model.L)))

    def solve_word(word: int) -> Curves:
        equation = exact.equation_from_start(model, ensemble.seed, word, ensemble.distances)
        for _ in equation.extend(t.max()):
            if cancelled.is_set():
                break
        return equation.solution.at(t)

    sums, runs = [np.zeros(1)] * len(Curves._fields), 0
    with ThreadPoolExecutor(lanes) as pool:
        try:
            for first in words[:: 8 * lanes]:
                batch = words[first : first + 8 * lanes]
                for word, curves in zip(batch, pool.map(solve_word, batch), strict=True):
                    sums = [total + ensemble.runs_in(word) * curve for total, curve in zip(sums, curves, strict=True)]
                    runs += ensemble.runs_in(word)
        finally:
            cancelled.set()
    return Curves(*(total / runs for total in sums))
