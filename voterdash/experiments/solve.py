"""The exact twin of `simulate`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.costs import available_cores, budget_beside
from ..analysis.ensemble import Ensemble
from ..analysis.scales import starts_evenly
from ..analysis.solving import chain_endings, estimated_means, exact_means, exact_opinions, relaxation_time
from ..model import Model, check_model
from ..rules import Offer
from ..text.parsing import check_number
from ..text.wording import sentences
from ..theory.methods import EACH_VOTER, ESTIMATE, EXACT, NO_THEORY, Budget, Method, NotApplicable, find_method
from .simulate import REALIZATIONS, assemble, plan_ensemble
from .voters import seed_of_graph

if TYPE_CHECKING:
    import xarray

_MOST_OPINIONS = 10**7
_WAYS_OUT = "At any size, estimate=True samples them, and per_node=True gives single voters' exact means."


def solve(
    model: Model,
    times: ArrayLike,
    *,
    seed: int | None = None,
    realizations: int = REALIZATIONS,
    r_max: int | None = None,
    workers: int | None = None,
    independent: bool = False,
    per_node: bool = False,
    pairs: bool | None = None,
    estimate: bool = False,
) -> xarray.Dataset:
    """The exact means that `simulate` estimates with the same arguments.

    Time is continuous, so `simulate` differs by about 1/L at early times. With a random start and no zealots, an
    annealed ring has a closed form at any L, and a plain lattice up to 10⁶. The complete graph always has one. Any
    other set-up needs the pair equation, which reaches L = 6000, or 1000 with directions. The q-voter and majority
    rules are solved on the complete graph alone, up to L = 20,000.

    Args:
        model, r_max, workers: As for `simulate`.
        times: As for `simulate`. The time `math.inf` gives the steady state.
        seed: Chooses the graphs and the zealots. It is required where either is drawn at random.
        realizations, independent: The means are over the graphs that `simulate` would use: one for every 64
            realizations, or for each if they are `independent`. With 64 they hold for the page's graph.
        per_node: Add each voter's mean `opinion` over t and node. It needs no pairs, and nor does the magnetization, so
            beyond the pair equation's limit these two come alone.
        pairs: False gives those two alone at any size, which is quicker.
        estimate: Give `n_a` and `correlation` at any L from sampled walks, with errors. It needs a random start, and
            samples n_A to 0.9% or for 10⁹ steps, and the other distances for 10⁸ steps together.

    Returns:
        `n_a`, `magnetization` and `magnetization_squared` over t, and `correlation` over t and r, each with a
        `<name>_err` of zero. The attribute `theory_is` names the method. With `math.inf` among the times there is also
        `relaxation_time`: the time constant of the slowest of these means, as a mean over the graphs.

        The q-voter and majority rules also have `undecided` and `won_up`, which at `math.inf` is the exit probability.
        In place of `relaxation_time` they have `mean_consensus_time`, which is infinite if a run may never agree.

    Raises:
        NotApplicable: No method covers the set-up.
        ValueError: The seed is missing, or an argument is outside its limits.
    """
    check_model(model)
    method = _method_for(model, per_node, pairs, estimate)
    are_places_alike = model.kind.is_complete and starts_evenly(model) and not per_node  # for the zealots
    if not are_places_alike:
        seed = seed_of_graph(model, seed, "solve")
    listed = np.array(times, object, ndmin=1)
    finite = np.where(listed == math.inf, 0, listed).tolist()
    ensemble = plan_ensemble(model, finite, realizations, seed, 1 if pairs is False else r_max, independent, per_node)
    workers = available_cores() if workers is None else check_number("workers", workers, 1, 1024, whole=True)
    t = listed.astype(float)
    if method is Method.SAMPLED_WALKS:
        return assemble(ensemble, times, r_max, estimated_means(ensemble, t)).assign_attrs(theory_is=method.label)

    has_pairs, values = method is not Method.SINGLE_VOTERS, {}
    if per_node or not has_pairs:
        check_number("the number of times, multiplied by L,", len(t) * model.L, 1, _MOST_OPINIONS, whole=True)
        opinions = exact_opinions(ensemble, t)
        values = {"magnetization": opinions.mean(axis=1)} | ({"opinion": opinions} if per_node else {})
    if has_pairs:
        means = exact_means(ensemble, method, t, workers)
        values = means | {name: value for name, value in values.items() if name not in means}
    estimates = {name: (value, np.zeros_like(value)) for name, value in values.items()}
    data = assemble(ensemble, t, r_max, estimates).assign_attrs(theory_is=method.label)
    if not (has_pairs and np.isinf(t).any()):
        return data
    if method is Method.CHAIN:
        return data.assign(mean_consensus_time=math.inf if model.noise else chain_endings(ensemble)["consensus"])
    return data.assign(relaxation_time=relaxation_time(ensemble, method))


def _method_for(model: Model, per_node: bool, pairs: bool | None, estimate: bool) -> Method:
    """The method that the arguments of `solve` ask for. Raises `NotApplicable` if it does not cover the model."""
    if estimate and (per_node or pairs is False):
        raise NotApplicable(f"{model!r} has no such estimate. An estimate is of pairs alone.")
    if estimate:
        budget = ESTIMATE
    elif pairs is False or (per_node and not model.dynamics.offers(Offer.PAIR_EQUATION)):
        budget = EACH_VOTER
    else:
        budget = Budget((*EXACT.methods, Method.SINGLE_VOTERS)) if per_node and pairs is None else EXACT
    method, why_not = find_method(model, budget)
    if method:
        return method
    if estimate:
        raise NotApplicable(f"{model!r} has no such estimate. {why_not}")
    ways_out = _WAYS_OUT if find_method(model, EACH_VOTER).method else ""
    raise NotApplicable(sentences(f"{model!r} cannot be solved.", why_not, ways_out))


def with_theory(data: xarray.Dataset, ensemble: Ensemble, workers: int | None = None) -> xarray.Dataset:
    """Add `<name>_theory` to what was simulated, if that is affordable. `theory_is` says its kind, or why not."""
    if reason := find_method(ensemble.model, budget_beside(ensemble)).why_not:
        return data.assign_attrs(theory_is=f"{NO_THEORY} {reason}")
    twin = solve(
        ensemble.model,
        data.t.values,
        seed=ensemble.seed,
        realizations=ensemble.realizations,
        r_max=int(data.r[-1]),
        workers=workers,
        independent=ensemble.independent,
    )
    values = {f"{name}_theory": twin[name].variable for name in twin if f"{name}_err" in twin}
    return data.assign(values).assign_attrs(theory_is=twin.theory_is)
