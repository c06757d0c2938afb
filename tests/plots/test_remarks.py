"""A result says all that must be known of it, and its plot draws nothing that does not belong."""

import holoviews as hv
import numpy as np
import pandas
import pytest
import xarray
from matplotlib.figure import Figure

from voterdash import Model, influence, simulate, sweep
from voterdash.cli import main
from voterdash.plots import plot, printing

from .test_results import layers

QUICK = {"workers": 1, "progress": False}


def axis_labels(*arguments, **options):
    figure = hv.render(plot(*arguments, **options), backend="bokeh")
    return figure.xaxis.axis_label, figure.yaxis.axis_label


def caption(*arguments, **options):
    """The words under a plot, which all three painters must have."""
    drawn = plot(*arguments, **options)
    in_bokeh = " ".join(" ".join(each.text for each in hv.render(drawn, "bokeh").select(name="caption")).split())
    for axes in hv.render(drawn, "matplotlib").axes[0], plot(*arguments, **options, ax=Figure().add_subplot()):
        assert " ".join(" ".join(each.get_text() for each in axes.texts).replace("$", "").split()).endswith(in_bokeh)
    return in_bokeh


def reloaded(data, tmp_path):
    data.to_netcdf(tmp_path / "data.nc")
    return xarray.load_dataset(tmp_path / "data.nc")


@pytest.fixture(scope="module")
def crossings():
    return sweep(Model(), {"L": [20, 40], "p": [1, 2]}, None, "tau", 512, **QUICK)


def test_stuck_runs_are_in_the_dataset_the_files_and_the_plot(tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "render", lambda sheet: {"png": repr(sheet).encode()})
    model = Model(L=64, topology="rewired", nu=2, rule="majority")
    data = sweep(model, "up_fraction", [0.5, 1], "exit", 256, out=tmp_path, **QUICK)
    stuck = round(256 * data.undecided.values[0])
    remark = f"{stuck} of 256 runs were stuck, and can never agree."
    assert stuck > 100 and data.remark.values.tolist() == [remark, ""]
    assert data.attrs["network_is"] == model.kind.describe()
    table = pandas.read_csv(tmp_path / "sweep.csv")
    assert (table.remark[0], table.network_is[0]) == (remark, data.network_is)
    assert remark in (tmp_path / "summary.json").read_text()
    assert all(each in (tmp_path / "sweep.png").read_text("utf-8") for each in (data.network_is, "undecided runs"))
    for each in data, reloaded(data, tmp_path):
        assert caption(each) == f"share of +1 = 0.5: {remark} {data.network_is}"
    outline = layers(data)["Polygons", "undecided runs"].array()
    assert sorted(set(outline[outline[:, 0] == 0.5, 1])) == [data.value[0], data.value[0] + data.undecided[0]]


def test_a_point_with_a_problem_is_marked_and_named():
    data = sweep(Model(p=1), {"L": [8, 200], "nu": [1, 2]}, None, "consensus", 128, t_max=100, **QUICK)
    assert (data.problem != "").values.tolist() == [[False, False], [True, True]]
    assert set(layers(data)["Curve", "has a problem"].dimension_values(0)) == {200}
    assert ("Curve", "L = 200, ν = 1, has a problem") in layers(data, "curve")
    assert f"L = 200, ν = 2: {data.problem.values[1, 1]}." in caption(data)
    crosses = hv.render(plot(data, heat_map=True), "bokeh").select_one({"name": "crosses"}).data_source.data
    assert crosses == {"x": ["200", "200"], "y": ["1", "2"]}
    assert caption(data, heat_map=True) == caption(data)


def test_a_run_and_an_influence_say_what_their_network_is():
    model = Model(L=30, topology="rewired")
    assert caption(simulate(model, [1, 2], 64, 1), theory=False) == model.kind.describe(with_correlation=True)
    assert model.kind.caution in caption(influence(model, 1))
    assert caption(simulate(Model(L=30), [1, 2], 64, 1)) == ""


def test_two_definitions_of_n_a_on_one_axis_are_told_apart():
    topologies = ["quenched", "rewired"]
    names = ["quenched, n_A over adjacent sites", "rewired, n_A over all links"]
    model = Model(L=20, nu=2, noise=0.2)
    data = sweep(model, {"noise": [0.2, 0.4], "topology": topologies}, None, "steady", 256, **QUICK)
    runs = [simulate(Model(L=20, topology=each), [1, 2], 64, 1) for each in topologies]
    for result in data, runs, [data.sel(topology=each) for each in topologies]:
        assert {("Scatter", name) for name in names} <= set(layers(result))
    assert ("Scatter", f"ε = 0.2, {names[1]}") in layers(data, "curve")
    assert ("Scatter", "rewired") in layers(runs, "magnetization")


@pytest.mark.parametrize("stored", ["never", "before", "after"])
@pytest.mark.long(quick=1)
def test_a_rescaled_sweep_loses_what_does_not_belong(crossings, tmp_path, stored):
    data = reloaded(crossings, tmp_path) if stored == "before" else crossings
    scaled = data.assign(value=data.value / data.L, curve_x=data.curve_x / data.L)
    data, scaled = (reloaded(each, tmp_path) if stored == "after" else each for each in (data, scaled))
    theory = "Curve", "exact"
    assert theory in layers(data.sel(p=2)) and axis_labels(data.sel(p=2)) == ("L", "crossing time τ")
    drawn = layers(scaled := scaled.sel(p=2))
    assert theory not in drawn and np.isnan(drawn["ErrorBars", "measured"].dimension_values(2)).all()
    assert caption(scaled) == "Left out, as not changed together with value: error."
    assert axis_labels(scaled) == ("L", "value (changed)")
    assert axis_labels(scaled, "curve") == ("curve_x (changed)", "active bonds n_A")
    all_scaled = scaled.assign(error=scaled.error / scaled.L, theory=scaled.theory / scaled.L)
    drawn = {(type(each).__name__, each.label): each for each in plot(all_scaled, theory=True)}
    assert drawn["ErrorBars", "measured"].dimension_values(3) == pytest.approx(all_scaled.error.values)
    assert drawn[theory].dimension_values(1).tolist() == all_scaled.theory.values.tolist()


def test_a_rescaled_run_loses_its_labels_and_its_stored_theory(tmp_path):
    assert main(["run", "--L", "20", "--times", "1", "2", "4", "--out", str(tmp_path / "run.nc")]) == 0
    for data in simulate(Model(L=20), [1, 2, 4], seed=1), xarray.load_dataset(tmp_path / "run.nc"):
        assert axis_labels(data.sel(t=[1, 4])) == ("time t", "active bonds n_A")
        assert axis_labels(data.assign_coords(t=data.t / 20)) == ("t (changed)", "active bonds n_A")
        doubled = data.assign(n_a=2 * data.n_a)
        assert axis_labels(doubled) == ("time t", "n_a (changed)")
        assert ("Curve", "exact") in layers(data) and ("Curve", "exact") not in layers(doubled)


def test_labels_replace_any_words(crossings):
    words = {"x": "size", "y": "wait", "title": "Mine", "note": "Note.", "p = 1": "few"}
    axes = plot(crossings, labels=words, ax=Figure().add_subplot())
    shown = axes.get_xlabel(), axes.get_ylabel(), axes.get_title(), axes.texts[0].get_text()
    assert (*shown, axes.get_legend().texts[0].get_text()) == tuple(words.values())
    assert axis_labels(crossings, heat_map=True, labels={"y": "shortcuts"}) == ("L", "shortcuts")
    pair = [crossings.sel(p=1), crossings.sel(p=2)]
    assert {"few", "many"} < {each.label for each in plot(pair, labels=["few", "many"])}
    with pytest.raises(ValueError, match=r"no label “xlabel”\. It has “title”, “x”"):
        plot(crossings, labels={"xlabel": "size"})
    with pytest.raises(ValueError, match="a list of 1 name,"):
        plot(crossings, labels=["size", "wait"])


@pytest.mark.parametrize(("name", "spelled"), [("χ", "chi_"), ("⟨m²⟩", "m2"), ("up/down ", "up_down"), ("é", "é")])
def test_an_observable_of_any_name_survives_a_file(tmp_path, name, spelled):
    observe = {name: lambda spins, _: spins[:, :2], "chi": lambda spins, _: spins[:, 5]}
    data = simulate(Model(L=8), [1, 2], 128, 1, observe=observe).sel(t=[2])
    again = reloaded(data, tmp_path)
    assert again[spelled].values.tolist() == data[name].values.tolist() and again.chi.equals(data.chi)
    assert again[f"{spelled}_err"].values.tolist() == data[f"{name}_err"].values.tolist()
    assert axis_labels(again, name)[1] == axis_labels(data, name)[1] == name


def test_a_figure_that_cannot_be_written_is_named(crossings, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing.figure\.svg'$"):
        plot(crossings, out=tmp_path / "missing" / "figure.svg")
