import numpy as np
import pytest

from voterdash import Model, solve, theory
from voterdash.analysis import exact
from voterdash.model import replace
from voterdash.networks.distances import ANY_PAIR
from voterdash.slices import finish
from voterdash.theory import closed_form
from voterdash.theory.pair_equation import AllPairs

TORI = [("lattice", 9), ("lattice", 16), ("lattice", 169), ("cubic", 27), ("cubic", 216)]


@pytest.mark.parametrize(
    ("topology", "L", "times", "n_a"),
    [
        ("lattice", 100**2, [10, 1000, 10**5], [0.2604714, 0.1503240, 0.0002743]),
        ("cubic", 10**3, [1, 10, 100], [0.4206148, 0.3614175, 0.3119209]),
        ("cubic", 100**3, [10, 1000], [0.3614691, 0.3329386]),
    ],
)
def test_reference_values(topology, L, times, n_a):
    data = solve(Model(L=L, p=0, topology=topology), times, r_max=2)
    assert (data.n_a.values, data.theory_is) == (pytest.approx(n_a, abs=1e-7), "exact: closed form")


@pytest.mark.parametrize(("topology", "L"), TORI)
@pytest.mark.parametrize("variant", [{}, {"noise": 0.01, "up_fraction": 0.2}])
def test_the_closed_form_equals_the_pair_equation(topology, L, variant):
    model, r = Model(L=L, p=0, topology=topology, **variant), np.arange(ANY_PAIR, 15)
    equation = AllPairs().curves(exact.case_of_start(model, 1, 0, r))
    tau = finish(equation.relaxation_time())
    assert closed_form.relaxation_time(model, model.kind.modes) == pytest.approx(tau, rel=1e-6)
    t = np.array([0, 1e-3, 1, tau / 10, tau, 30 * tau])
    for closed, paired in zip(closed_form.means(model, r, t), equation.solution.at(t), strict=True):
        assert closed == pytest.approx(paired, abs=2e-8, nan_ok=True)


@pytest.mark.parametrize("change", [{"p": 0.1}, {"zealots_up": 1}, {"start": "block"}])
def test_a_large_lattice_whose_sites_differ_is_refused(change):
    with pytest.raises(theory.NotApplicable, match="up to L = 6000"):
        solve(replace(Model(L=10**4, p=0, topology="lattice"), **change), 1, seed=1, r_max=1)
