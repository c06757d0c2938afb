"""A formula is the same text in Python, commands, files and stored sweeps."""

import json
import shlex

import pandas
import pytest
import xarray

from voterdash import Model, simulate, states, sweep
from voterdash.cli import main
from voterdash.dashboard import address
from voterdash.engine.simulation import Stroke
from voterdash.experiments.sweep_plan import Sweep
from voterdash.live.past.trajectory import Trajectory
from voterdash.plots import plot

FORMULA = "-b*s*x + x^a/2"


def test_a_sweep_s_command_repeats_it_and_another_formula_never_resumes_it(tmp_path, capsys, monkeypatch):
    model = Model(L=20, rule=FORMULA, b=-1e-5)
    command = Sweep(model, "a", (0.5, 2), ("annealed",), "consensus", 64, 1).command()
    words = [*shlex.split(command)[1:-1], str(tmp_path), "--workers", "1"]
    assert main(words) == 0
    assert json.loads((tmp_path / "setup.json").read_text())["setup"]["model"]["rule"] == FORMULA
    table = pandas.read_csv(tmp_path / "sweep.csv")
    assert list(table.rule) == [f"'{FORMULA}"] * 2  # which a spreadsheet keeps as text
    expected = sweep(model, "a", [0.5, 2], "consensus", realizations=64, seed=1, workers=1)
    assert list(table.value) == pytest.approx(expected.value.values.ravel())
    assert main([word.replace("/2", "/3") for word in words]) == 2
    assert "rule was" in capsys.readouterr().err


def test_a_command_takes_negative_values_and_refuses_what_a_rule_does_not_allow(tmp_path, capsys):
    flags = "sweep --L 16 --rule biased --vary a --measure exit --realizations 64 --workers 1 --values"
    assert main([*flags.split(), "-0.2..0.2", "step", "0.2", "--out", str(tmp_path / "good")]) == 0
    assert "a = -0.2, 0, 0.2" in capsys.readouterr().err
    assert main([*flags.split(), "0", "2", "--out", str(tmp_path / "bad")]) == 2
    assert "Under the biased rule, a = 2 is not allowed" in capsys.readouterr().err


@pytest.mark.parametrize("values", [{"rule": "0.5"}, {"rule": "x**a", "a": 1.5}, {"rule": "ising", "a": 1, "b": 0.2}])
def test_a_file_keeps_the_rule(values, tmp_path):
    model = Model(L=30, topology="complete", **values)
    simulate(model, [1, 5], 64, seed=1, workers=1).to_netcdf(tmp_path / "run.nc")
    stored = xarray.load_dataset(tmp_path / "run.nc")
    assert {name: stored.attrs[name] for name in values} == values
    assert any("exact" in str(key).lower() for key in plot(stored).keys())  # noqa: SIM118


@pytest.mark.parametrize("values", [{"rule": "a*n", "a": 0.01}, {"rule": "x/b", "b": 2}, {"rule": "n/q", "group": 20}])
def test_a_link_keeps_a_formula_that_needs_its_parameters(values):
    model, _, problems = address.read({name: str(value) for name, value in values.items()}, Model())
    assert (repr(model), problems) == (repr(Model(**values)), [])


def test_painting_and_rewinding_repeat_a_run_under_a_formula():
    model = Model(L=100, topology="complete", rule="ising", a=150, start="block", zealots_up=2)
    trajectory = Trajectory(model, seed=1)

    def go_to(updates):
        trajectory.approach(updates)
        while trajectory.updates < updates:
            trajectory.advance_towards(updates)
        return trajectory.simulation.spins.tolist()

    assert [2 * (word & 1) - 1 for word in go_to(200)] == states(model, [2], seed=1).spin.values.ravel().tolist()[:100]
    trajectory.paint(Stroke(0, 70, up=False, zealot=False))
    later = go_to(900)
    assert go_to(100) != later == go_to(900)
