"""What users have stored must keep opening. The files in `stored/` are never rewritten: add new ones beside them."""

import json
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas
import pytest
import xarray
from scipy import stats

from voterdash import Model, simulate, sweep
from voterdash.cli import main
from voterdash.cli.flags import flag
from voterdash.dashboard import address
from voterdash.engine.strokes import write_strokes
from voterdash.experiments import workers
from voterdash.model import PARAMETERS
from voterdash.plots import plot
from voterdash.plots.reports.swept import sweep_chart

FORMATS = sorted((Path(__file__).parent / "stored").glob("format-*"))
STORED, FORMAT_2, FORMAT_3, FORMAT_4, FORMAT_5, FORMAT_6 = FORMATS[:6]
SWEEP = "sweep --vary L --values 20 40 --topology both --measure tau --p 0.5 --realizations 130"


def lasting_columns(path):
    """A table without its stamp, and without the account of a network's file, whose wording may change."""
    table = pandas.read_csv(path).drop(columns=["format", "version", "network_is"], errors="ignore")
    return without_reasons(table).replace({"measure": {"plateau": "steady"}} if "format-4" in str(path) else {})


def widened(stored, realizations=130):
    """A table or dataset up to format 5, with the wider errors that so few words have since."""
    factor = stats.t.isf(0.005, -(-realizations // 64) - 1) / 3
    return stored.assign(**{name: factor * stored[name] for name in stored if name == "error" or name.endswith("_err")})


def without_reasons(table):
    """Up to format 4, a point without a theory did not say why."""
    return table.drop(columns="theory_is") if table.theory.isna().all() else table


@pytest.mark.parametrize(
    ("link", "n_a"), [link for folder in FORMATS for link in json.loads((folder / "links.json").read_text()).items()]
)
def test_a_link_replays_the_same_run(link, n_a):
    model, options, problems = address.read(dict(parse_qsl(link)), Model())
    assert not problems
    strokes = write_strokes(options.get("strokes", ()), model.L)
    assert simulate(model, [25], 64, options["seed"], strokes=strokes).n_a.item() == n_a


@pytest.mark.slow
def test_a_saved_sweep_resumes_without_simulating(tmp_path, monkeypatch):
    shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    monkeypatch.setattr(workers, "measure_word", None)
    assert main([*SWEEP.split(), "--out", str(tmp_path / "sweep")]) == 0
    old, new = (
        pandas.read_csv(folder / "sweep" / "sweep.csv").drop(columns=["format", "version", "theory"])
        for folder in (STORED, tmp_path)
    )
    pandas.testing.assert_frame_equal(new[old.columns], widened(old))


@pytest.mark.slow
def test_a_sweep_of_format_1_takes_more_values_and_keeps_a_file_that_may_be_edited(tmp_path, capsys):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    longer = SWEEP.replace("20 40", "10 40 20").split()
    assert main([*longer, "--out", str(folder)]) == 0
    assert "4 of 6 points are saved" in capsys.readouterr().err
    assert (folder / "sweep.old.csv").read_bytes() == (STORED / "sweep" / "sweep.csv").read_bytes()
    old, new = (pandas.read_csv(folder / name).set_index(["topology", "L"]) for name in ("sweep.old.csv", "sweep.csv"))
    assert new.point_seed[old.index].equals(old.point_seed)
    assert new.value[old.index].tolist() == pytest.approx(old.value.tolist(), rel=1e-9, nan_ok=True)
    assert len(list(folder.glob("points/*"))) == 6


def test_a_run_of_format_1_may_be_repeated(tmp_path):
    path = shutil.copy(STORED / "run.nc", tmp_path)
    stored = xarray.load_dataset(path, engine="scipy")
    flags = [
        f"{flag(name)}={value}" for name, value in stored.attrs.items() if name in (*PARAMETERS, "seed", "realizations")
    ]
    times = map(str, stored.t.values)
    assert main(["run", *flags, "--times", *times, f"--r-max={stored.r.values[-1]}", "--out", path]) == 0
    assert xarray.load_dataset(path, engine="scipy").n_a.equals(stored.n_a)


def test_a_sweep_from_a_newer_format_is_left_alone(tmp_path, capsys):
    shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    setup = tmp_path / "sweep" / "setup.json"
    setup.write_text(setup.read_text().replace('"format": 1', '"format": 99'))
    assert main([*SWEEP.split(), "--out", str(tmp_path / "sweep")]) == 2
    assert "newer voterdash" in capsys.readouterr().err


@pytest.mark.parametrize("folder", FORMATS)
def test_a_stored_run_holds_all_that_reproduces_it(folder):
    stored = xarray.load_dataset(folder / "run.nc", engine="scipy")
    model = Model(**{name: value for name, value in stored.attrs.items() if name in PARAMETERS})
    again = simulate(model, stored.t, stored.attrs["realizations"], stored.attrs["seed"], int(stored.r[-1]))
    shared = [name for name in stored if not name.endswith("_theory")]
    stored = widened(stored, stored.attrs["realizations"]) if folder in FORMATS[:5] else stored
    xarray.testing.assert_allclose(stored[shared], again[shared], rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("sweep", "--vary L --values 20 40 --vary p --values 0.5 2 --topology quenched --measure tau"),
        ("network-sweep", "--network friends.csv"),
    ],
)
def test_a_sweep_of_format_2_resumes_whole(tmp_path, monkeypatch, name, flags):
    monkeypatch.chdir(shutil.copytree(FORMAT_2, tmp_path / "copy"))
    monkeypatch.setattr(workers, "measure_word", None)
    assert main(["sweep", *flags.split(), "--realizations", "130", "--out", name]) == 0
    old, new = (without_reasons(pandas.read_csv(folder / name / "sweep.csv")) for folder in (FORMAT_2, Path()))
    pandas.testing.assert_frame_equal(
        new[old.columns.drop(["format", "version"])], widened(old).drop(columns=["format", "version"])
    )


def test_a_run_of_format_2_may_be_repeated(tmp_path):
    path = shutil.copy(FORMAT_2 / "run.csv", tmp_path)
    flags = "--L 30 --topology quenched --zealots-up 1 --times 1 5 --r-max 3 --realizations 130"
    assert main(["run", *flags.split(), "--out", path]) == 0
    assert pandas.read_csv(path).value.equals(pandas.read_csv(FORMAT_2 / "run.csv").value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stored", "run", "swept"),
    [
        (
            FORMAT_3,
            "--network advice.csv --weights --directed --zealots Ada:1 --independent",
            "--topology scale-free --nu 2 --opinions 0:1 --update all --vary L --values 20 40 --measure consensus",
        ),
        (
            FORMAT_4,
            "--network class.csv --directed --zealots Ada:1",
            "--network class.csv --directed no --zealots Ada:1,Eve:-1 --vary noise --values 0.1 0.2 --measure plateau",
        ),
        (
            FORMAT_5,
            "--L 30 --rule majority",
            "--topology complete --L 20 --rule all --vary noise --values 0.1 0.2 --measure order",
        ),
    ],
)
def test_a_stored_sweep_and_run_open_whole(tmp_path, monkeypatch, stored, run, swept):
    monkeypatch.chdir(shutil.copytree(stored, tmp_path / "copy"))
    assert main(["run", *run.split(), "--times", "1", "5", "--realizations", "130", "--out", "run.csv"]) == 0
    monkeypatch.setattr(workers, "measure_word", None)
    assert main(["sweep", *swept.split(), "--realizations", "130", "--out", "sweep"]) == 0
    for name in "run.csv", "sweep/sweep.csv":
        old, new = (lasting_columns(folder / name) for folder in (stored, Path()))
        pandas.testing.assert_frame_equal(new[old.columns.drop("error")], old.drop(columns="error"))
        most = old.error if "independent" in old else widened(old).error  # an error that was at its floor grows less
        assert new.error.between(old.error - 1e-12, most + 1e-12).equals(old.error.notna())


def test_a_run_and_a_sweep_under_a_formula_open_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FORMAT_6, tmp_path / "copy"))
    run = "run --L 30 --rule x^a --a 1.5 --times 1 5 --realizations 130 --out run.csv"
    swept = "sweep --topology complete --L 20 --rule ising --b 0.1 --vary a --values 20 40 --measure binder"
    assert main(run.split()) == 0
    monkeypatch.setattr(workers, "measure_word", None)
    assert main([*swept.split(), "--realizations", "130", "--out", "sweep"]) == 0
    for name in "run.csv", "sweep/sweep.csv":
        old, new = (lasting_columns(folder / name) for folder in (FORMAT_6, Path()))
        pandas.testing.assert_frame_equal(new[old.columns], old)


OPPOSED = "--network class.csv --directed no --zealots Ada:1,Eve:-1 --vary noise --realizations 130 --out sweep"


def test_a_plateau_that_was_the_steady_n_a_resumes_and_grows_as_steady(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FORMAT_4, tmp_path / "copy"))
    for saved in "2 of 3", "3 of 3":
        assert main(["sweep", *OPPOSED.split(), "--values", "0.1 0.2 0.4", "--measure", "steady"]) == 0
        assert f"{saved} points are saved" in capsys.readouterr().err
    old, new = (pandas.read_csv(folder / "sweep/sweep.csv") for folder in (FORMAT_4, Path()))
    assert (new.value[:2].tolist(), set(new.measure)) == (old.value.tolist(), {"steady"})


def test_a_sweep_whose_values_had_rounding_errors_resumes_with_its_seeds(tmp_path, monkeypatch):
    folder = shutil.copytree(FORMAT_4 / "arange-sweep", tmp_path / "sweep")
    monkeypatch.setattr(workers, "measure_word", None)
    old = pandas.read_csv(folder / "sweep.csv")
    for values in np.arange(0.1, 0.35, 0.1), [0.1, 0.2, 0.3]:
        data = sweep(Model(L=20), "p", values, "consensus", 130, out=folder, progress=False)
        assert data.value.values == pytest.approx(old.value, rel=1e-12)


def test_an_older_dataset_s_steady_plateau_is_plotted_as_steady():
    data = xarray.load_dataset(FORMAT_4 / "steady-plateau.nc", engine="scipy")
    assert (data.measure, plot(data).get(0).vdims[0].name) == ("plateau", "steady n_A")


def test_a_plateau_under_another_rule_opens_with_a_problem(tmp_path, monkeypatch):
    stored, model = STORED.parent / "q-voter-plateau", Model(topology="complete", rule="q-voter", noise=0.1)
    monkeypatch.setattr(workers, "measure_word", None)
    folder = shutil.copytree(stored / "sweep", tmp_path / "sweep")
    for _ in range(2):  # the second time, the folder is in the present format
        data = sweep(model, "L", [100, 200], "plateau", 130, out=folder, progress=False)
        assert np.isnan([data.value, data.theory]).all()
        assert all("measure steady" in problem for problem in data.problem.values)
    with pytest.raises(ValueError, match="measure steady"):
        sweep(model, "L", [100, 200], "plateau", 130, out=tmp_path / "new", progress=False)
    assert not (tmp_path / "new").exists()
    chart = sweep_chart(xarray.load_dataset(stored / "sweep.nc", engine="scipy"), None, None)
    assert ([each.label for each in chart.series], "measure steady" in chart.note) == (["has a problem"], True)


def test_points_without_the_higher_moments_are_not_replaced_unasked(tmp_path):
    folder = shutil.copytree(FORMAT_5 / "sweep", tmp_path / "sweep")
    vary = {"noise": [0.1, 0.2], "rule": ["voter", "q-voter", "majority"]}
    with pytest.raises(ValueError, match="saved by an earlier release, without what binder needs"):
        sweep(Model(L=20, topology="complete"), vary, None, "binder", 130, out=folder, progress=False)
    assert (folder / "sweep.csv").read_bytes() == (FORMAT_5 / "sweep" / "sweep.csv").read_bytes()
