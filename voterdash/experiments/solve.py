"""The exact twin of `simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.costs import available_cores
from ..analysis.ensemble import Ensemble
from ..analysis.solving import exact_means, why_left_out
from ..engine.observables import WORD
from ..model import Model
from ..parsing import check_number
from ..theory.validity import NotApplicable, has_closed_form, why_unsolved
from .simulate import assemble, plan_ensemble

if TYPE_CHECKING:
    import xarray


def solve(
    model: Model,
    times: ArrayLike,
    seed: int | None = None,
    r_max: int | None = None,
    realizations: int = WORD,
    workers: int | None = None,
    *,
    independent: bool = False,
) -> xarray.Dataset:
    """The exact means that `simulate` estimates, in continuous time.

    Returns `n_a`, `magnetization` and `magnetization_squared` over t, and `correlation` over t and r. Their
    `<name>_err` are zero. They hold for the graph and zealots that `seed` gives the page's 64 runs. With more
    `realizations` they are averaged over the graphs that `simulate` would use: one for every 64, or for
    each one if they are `independent`.

    With a random start and no zealots, an annealed ring has a closed form at any L, and a plain lattice up to 10⁶.
    The complete graph always has one. Any other set-up needs the pair equation, and raises `theory.NotApplicable`
    above L = 6000. The attribute `theory_is` says which was used.
    """
    ensemble = plan_ensemble(model, times, realizations, seed, r_max, independent)
    workers = available_cores() if workers is None else check_number("workers", workers, 1, 1024, whole=True)
    if not has_closed_form(model) and (reason := why_unsolved(model)):
        raise NotApplicable(f"{model!r} cannot be solved. {reason}")
    values, kind = exact_means(ensemble, np.array(times, float, ndmin=1), workers)
    estimates = {name: (value, np.zeros_like(value)) for name, value in values.items()}
    return assemble(ensemble, times, r_max, estimates).assign_attrs(theory_is=kind)


def with_theory(data: xarray.Dataset, ensemble: Ensemble, workers: int | None = None) -> xarray.Dataset:
    """Add `<name>_theory` to what was simulated, if that is affordable. `theory_is` says its kind, or why not."""
    if reason := why_left_out(ensemble):
        return data.assign_attrs(theory_is=f"none. {reason}")
    twin = solve(
        ensemble.model,
        data.t.values,
        ensemble.seed,
        int(data.r[-1]),
        ensemble.realizations,
        workers,
        independent=ensemble.independent,
    )
    values = {f"{name}_theory": twin[name].variable for name in twin if f"{name}_err" in twin}
    return data.assign(values).assign_attrs(theory_is=twin.theory_is)
