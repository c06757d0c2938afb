"""The exact twin of `simulate`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.costs import available_cores, budget_beside
from ..analysis.ensemble import Ensemble
from ..analysis.scales import starts_evenly
from ..analysis.solving import solve_means, solve_number
from ..model import Model, check_model
from ..text.parsing import check_number
from ..text.wording import sentences
from ..theory.choice import ESTIMATE, NO_THEORY, find_theory
from ..theory.theory import NotApplicable, Theory
from .simulate import REALIZATIONS, assemble, plan_ensemble
from .voters import seed_of_graph

if TYPE_CHECKING:
    import xarray

_MOST_OPINIONS = 10**7
_MEANS = "n_a", "magnetization", "correlation", "magnetization_squared", "undecided", "won_up"
_NUMBERS = "relaxation_time", "mean_consensus_time"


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
    other set-up needs the pair equation, which reaches L = 6000, or 1000 with directions. Other rules are solved
    exactly on the complete graph alone, up to L = 20,000.

    Args:
        model, r_max, workers: As for `simulate`.
        times: As for `simulate`. The time `math.inf` gives the steady state.
        seed: Chooses the graphs and the zealots. It is required where either is drawn at random.
        realizations, independent: The means are over the graphs that `simulate` would use: one for every 64
            realizations, or for each if they are `independent`. With 64 they hold for the page's graph.
        per_node: Add each voter's mean `opinion` over t and node. It needs no pairs, and nor does the magnetization, so
            beyond the pair equation's limit these two come alone.
        pairs: False gives those two alone at any size, which is quicker.
        estimate: Give a prediction that is not exact, at any L, from a random start. The voter rule gets `n_a` and
            `correlation` from sampled walks, with errors: n_A to 0.9% or for 10⁹ steps, and the other distances for
            10⁸ steps together. Other rules get the curves of an infinite annealed ring, for ν up to 4, with errors
            that allow for this L. On random and scale-free graphs they get an approximation without `correlation`,
            whose errors are NaN. Where such a curve no longer holds it is NaN, and the attribute `remark` says why.

    Returns:
        `n_a`, `magnetization` and `magnetization_squared` over t, and `correlation` over t and r, each with a
        `<name>_err` of zero. The attribute `theory_is` names the theory. With `math.inf` among the times there is also
        `relaxation_time`: the time constant of the slowest of these means, as a mean over the graphs.

        On the complete graph, other rules also have `undecided` and `won_up`, which at `math.inf` is the exit
        probability. In place of `relaxation_time` they have `mean_consensus_time`: infinite if a run may never agree.

    Raises:
        NotApplicable: No theory covers the set-up.
        ValueError: The seed is missing, or an argument is outside its limits.
    """
    check_model(model)
    theories = _theories_for(model, per_node, pairs, estimate)
    are_places_alike = model.kind.is_complete and starts_evenly(model) and not per_node  # for the zealots
    if not (are_places_alike or (model.kind.is_drawn and not theories[0].per_word)):
        seed = seed_of_graph(model, seed, "solve")
    listed = np.array(times, object, ndmin=1)
    finite = np.where(listed == math.inf, 0, listed).tolist()
    ensemble = plan_ensemble(model, finite, realizations, seed, 1 if pairs is False else r_max, independent, per_node)
    workers = available_cores() if workers is None else check_number("workers", workers, 1, 1024, whole=True)
    t = listed.astype(float)
    estimates: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    remark = ""
    for theory in theories:
        if "opinion" in theory.gives:
            check_number("the number of times, multiplied by L,", len(t) * model.L, 1, _MOST_OPINIONS, whole=True)
        solved = solve_means(ensemble, theory, t, workers)
        estimates = {name: (value, solved.errors[name]) for name, value in solved.values.items()} | estimates
        remark = remark or solved.remark
    shown = [name for name in (*_MEANS, *(["opinion"] if per_node else [])) if name in estimates]
    data = assemble(ensemble, t, r_max, {name: estimates[name] for name in shown})
    data = data.assign_attrs(theory_is=theories[0].name, **({"remark": remark} if remark else {}))
    numbers = [name for name in _NUMBERS if name in theories[0].gives and np.isinf(t).any()]
    return data.assign({name: solve_number(ensemble, theories[0], name) for name in numbers})


def _theories_for(model: Model, per_node: bool, pairs: bool | None, estimate: bool) -> list[Theory]:
    """The theories that the arguments of `solve` ask for, of which the first names the result.

    Raises `NotApplicable` if they do not cover the model.
    """
    if estimate and (per_node or pairs is False):
        raise NotApplicable(f"{model!r} has no such estimate. An estimate is of pairs alone.")
    if estimate:
        if not (found := find_theory(model, budget=ESTIMATE)).theory:
            raise NotApplicable(f"{model!r} has no such estimate. {found.why_not}")
        return [found.theory]
    of_pairs, of_voters = find_theory(model), find_theory(model, "opinion")
    findings = [of_voters] if per_node or pairs is False else []
    if pairs is not False and (of_pairs.theory or pairs or not per_node):
        findings.insert(0, of_pairs)
    if reasons := [finding.why_not for finding in findings if not finding.theory]:
        raise NotApplicable(sentences(f"{model!r} cannot be solved.", reasons[-1], _ways_out(model)))
    return [finding.require() for finding in findings]


def _ways_out(model: Model) -> str:
    if find_theory(model, "opinion").theory:
        return "At any size, estimate=True samples them, and per_node=True gives single voters' exact means."
    return "estimate=True gives a prediction that is not exact." if find_theory(model, budget=ESTIMATE).theory else ""


def with_theory(data: xarray.Dataset, ensemble: Ensemble, workers: int | None = None) -> xarray.Dataset:
    """Add `<name>_theory` to what was simulated, if that is affordable. `theory_is` says its kind, or why not."""
    if reason := find_theory(ensemble.model, budget=budget_beside(ensemble)).why_not:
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
