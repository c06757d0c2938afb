import re

import holoviews as hv
import networkx
import numpy as np
import pytest
import xarray

from voterdash import Model, influence, simulate, solve, sweep
from voterdash.experiments import paper
from voterdash.experiments.running import Runner, run_experiment
from voterdash.experiments.sweep_plan import Sweep
from voterdash.plots import plot, printing
from voterdash.topologies import RINGS

MODEL, TIMES = Model(L=60, p=0.5, topology="quenched"), [30, 1, 100]


def layers(result, *arguments):
    drawn = plot(result, *arguments)
    hv.render(drawn, backend="bokeh")
    return {(type(element).__name__, element.label): element for element in drawn}


def test_a_simulation_is_drawn_with_its_errors_and_the_exact_curve_of_its_graphs():
    data, twin = simulate(MODEL, TIMES, 256, seed=3).sortby("t"), solve(MODEL, [1, 100], seed=3, realizations=256)
    drawn = layers(data)
    assert drawn["Scatter", "mean of 256"].dimension_values(1).tolist() == data.n_a.values.tolist()
    assert drawn["ErrorBars", "mean of 256"].dimension_values(3) == pytest.approx(data.n_a_err.values)
    assert drawn["Curve", "exact"].dimension_values(1)[[0, -1]] == pytest.approx(twin.n_a.values)
    assert [d.name for d in drawn["Curve", "exact"].dimensions()] == ["time t", "active bonds n_A"]
    assert layers(data.sel(t=100))["Curve", "exact"].dimension_values(1) == pytest.approx(twin.correlation.values[1])
    assert ("Curve", "exact") not in layers(data, "undecided")
    assert ("Scatter", "t = 30") in layers(data, "correlation")


def test_a_custom_network_gets_its_exact_curve_too(tmp_path):
    data = simulate(Model.from_network(networkx.complete_graph(9)), [1, 4, 8], 128, seed=1)
    t, n_a = layers(data.sel(t=[1, 8]))["Curve", "exact"].array().T
    assert n_a == pytest.approx(np.exp(-2 * t / 8) / 2)
    data.to_netcdf(tmp_path / "run.nc", engine="scipy")
    assert ("Curve", "exact") not in layers(xarray.load_dataset(tmp_path / "run.nc"))


def test_a_solution_is_a_line():
    data = solve(MODEL, [0, 1, 2], seed=1, realizations=64)
    assert layers(data, "magnetization_squared")["Curve", "exact"].dimension_values(1)[0] == pytest.approx(1 / 60)
    with pytest.raises(ValueError, match="quantity = “undecided”"):
        plot(data, "undecided")
    with pytest.raises(TypeError, match="whole dataset"):
        plot(data.n_a)


def test_a_sweep_and_any_selection_from_it():
    data = sweep(Model(), {"L": [40, 20], "p": [1, 2]}, realizations=512, progress=False)
    assert (
        layers(data)["Scatter", "p = 2"].dimension_values(1).tolist() == data.value.sel(p=2, L=[20, 40]).values.tolist()
    )
    assert (
        layers(data.sel(L=20))["Curve", "exact"].dimension_values(1).tolist() == data.theory.sel(L=20).values.tolist()
    )
    assert layers(data.sel(L=20, p=1))["Scatter", "measured"].dimension_values(0).tolist() == [20]


@pytest.mark.slow
@pytest.mark.parametrize("is_inset", [True, False])
def test_in_print_no_legend_lies_on_a_plot_and_exponents_are_typeset(is_inset):
    plan = Sweep(Model(p=1), "L", (20, 30, 40), RINGS, "tau", 512, 1)
    report, _ = run_experiment(paper.custom(plan), Runner())
    lines = report.findings(printing.power)
    assert re.match(r"annealed: τ ∝ L\$\^\{\d\.\d+±0\.\d+\}\$; exact", lines[0])
    figure = printing.lay_out(printing.Sheet("", lines, report.main_chart(), report.inset_chart(), is_inset))
    figure.draw_without_rendering()
    boxes = [each.get_tightbbox() for each in (*figure.legends, *figure.texts[1:])]
    assert len(figure.legends) == 2
    for box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        assert box.count_overlaps([*boxes, *(axes.bbox for axes in figure.axes)]) == 1


def test_results_for_each_voter():
    model = Model.from_network("karate", zealots={1: 1, 34: -1})
    exact = solve(model, [30, np.inf], per_node=True)
    drawn = layers(simulate(model, 30, 128, seed=1, per_node=True))
    assert drawn["Curve", "exact"].dimension_values(1) == pytest.approx(np.sort(exact.opinion.values[0]))
    assert len(drawn["Scatter", "t = 30"]) == 34
    assert ("Curve", "exact, t = ∞") in layers(exact)
    assert layers(exact, "n_a")["Curve", "steady state"].dimension_values(1)[0] == exact.n_a[-1]
    ranked = layers(influence(Model.from_network("karate")))["Scatter", "exact"].dimension_values(1)
    assert ranked[:2] == pytest.approx([17 / 156, 16 / 156])


def test_single_runs_and_an_estimate():
    walks = simulate(MODEL, [1, 2], 3, seed=1, per_run=True)
    heights = layers(walks, "run_magnetization")["Curve", "single runs"].dimension_values(1)
    assert heights[np.isfinite(heights)] == pytest.approx(walks.run_magnetization.values.T.ravel())
    labels = {label for _, label in layers(solve(MODEL, [1, 2], seed=1, r_max=1, estimate=True, realizations=64))}
    assert labels == {"estimate"}
