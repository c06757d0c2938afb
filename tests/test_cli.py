import errno
import io
import json
import os
import pickle
import shlex
import signal
import sys
import time

import pandas
import psutil
import pytest
import xarray

from voterdash import Model, simulate, solve
from voterdash.cli import main
from voterdash.experiments.storage.files import FORMAT
from voterdash.experiments.sweep_plan import Sweep
from voterdash.plots import printing

from .machines import Machines, wait_for_first_point

QUICK = "sweep --vary L --values 20 40 80 --topology both --measure consensus --realizations 200"
SLOW = "sweep --vary L --values 50 800 900 1000 --measure tau --realizations 2000"


def run(command, out):
    return main([*shlex.split(command), "--out", str(out)])


def results(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in (".csv", ".json")}


@pytest.fixture(scope="module", autouse=True)
def equal_figures_drawn_once():
    """Many of these write the same sweep. Every PDF still differs, as it does by its date."""
    drawn, draw = {}, printing.render

    def render(sheet):
        if (content := pickle.dumps(sheet)) not in drawn:
            drawn[content] = draw(sheet)
        return drawn[content] | {"pdf": drawn[content]["pdf"] + f"%{time.time_ns()}\n".encode()}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(printing, "render", render)
        yield


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uninterrupted")
    assert run(SLOW, folder) == 0
    return results(folder)


@pytest.mark.slow
@pytest.mark.long
def test_figure_writes_pictures_data_and_a_summary(tmp_path):
    assert run("figure 1", tmp_path) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["format"], summary["seed"], summary["setup"]["realizations"]) == (FORMAT, 1, 1000)
    assert (summary["exponent"], summary["exponent_err"]) == tuple(
        summary["fits"][0][k] for k in ("exponent", "exponent_err")
    )
    assert pandas.read_csv(tmp_path / "figure1.csv").L.tolist() == [400, 600, 800, 1000, 1400, 2000]
    assert set(pandas.read_csv(tmp_path / "figure1_curves.csv").series) == {"measured", "exact"}
    assert (tmp_path / "figure1.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "figure1_collapsed.pdf").read_bytes().startswith(b"%PDF")


def test_run_writes_what_simulate_gives(tmp_path):
    seed = 2**63 + 1
    command = f"run --L 1e2 --p 0,2 --topology Annealed --noise 0.01 --up-fraction 0.3 --times 1 10 --seed {seed}"
    expected = simulate(Model(L=100, p=0.2, noise=0.01, up_fraction=0.3), [1, 10], 1024, seed)
    for _ in range(2):  # the same run may be written again
        assert run(command, tmp_path / "a.nc") == run(command, tmp_path / "a.csv") == 0
    stored = xarray.load_dataset(tmp_path / "a.nc", engine="scipy")
    assert stored[list(expected)].equals(expected)
    assert (int(stored.attrs["seed"]), stored.attrs["format"]) == (seed, FORMAT)
    table = pandas.read_csv(tmp_path / "a.csv", float_precision="round_trip")  # to the last digit
    assert table[table.quantity == "correlation"].value.tolist() == expected.correlation.values.ravel().tolist()
    assert table[table.quantity == "n_a"].theory.tolist() == stored.n_a_theory.values.tolist()


@pytest.mark.parametrize("name", ["a.csv", "a.nc"])
def test_run_keeps_a_file_that_is_not_its_own(tmp_path, name, capsys):
    path = tmp_path / name
    path.write_bytes(b"my notes \xff")
    assert run("run --times 1", path) == 2
    assert run("run --times 1 --overwrite", path) == 0
    before = path.read_bytes()
    assert run("run --times 1 --seed 2", path) == run("run --times 2", path) == 2
    assert path.read_bytes() == before
    assert "--overwrite" in capsys.readouterr().err


@pytest.mark.slow
def test_another_setup_never_overwrites_silently(tmp_path, capsys):
    assert run(QUICK, tmp_path) == 0
    before = results(tmp_path)
    assert run(QUICK + " --p 0.2", tmp_path) == 2
    assert "p was 0.1, now 0.2" in capsys.readouterr().err
    assert results(tmp_path) == before
    (tmp_path / "notes.txt").write_text("mine")
    assert run(QUICK + " --p 0.2 --overwrite", tmp_path) == 0
    assert set(pandas.read_csv(tmp_path / "sweep.csv").p) == {0.2}
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["kill", "interrupt"])
@pytest.mark.long
def test_a_stopped_sweep_resumes_to_the_same_numbers(tmp_path, uninterrupted, stop, capsys):
    if stop == "interrupt" and os.name == "nt":
        pytest.skip("Windows cannot send Ctrl-C to one process.")
    with Machines() as machines:
        process = machines.start("voterdash", *SLOW.split(), "--out", tmp_path, "--workers", 1)
        wait_for_first_point(tmp_path, process)
        psutil.Process(process.pid).suspend()  # so that it cannot finish meanwhile
        assert run(SLOW + " --p 2 --overwrite", tmp_path) == 2
        psutil.Process(process.pid).resume()
        assert "Another voterdash is writing" in capsys.readouterr().err
        process.kill() if stop == "kill" else process.send_signal(signal.SIGINT)
        assert process.wait() == 130 or stop == "kill"
    assert not (tmp_path / "summary.json").exists()
    assert run(SLOW, tmp_path) == 0
    assert "Resuming" in capsys.readouterr().err
    assert results(tmp_path) == uninterrupted


@pytest.mark.slow
def test_a_full_disk_or_a_damaged_point_loses_nothing(tmp_path, monkeypatch, capsys):
    assert run(QUICK, tmp_path / "whole") == 0
    writes = iter(range(3))

    def fsync(descriptor):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert run(QUICK, tmp_path / "full") == 1
    assert "No space left" in capsys.readouterr().err
    first, _second = (tmp_path / "full" / "points").iterdir()
    first.write_bytes(first.read_bytes()[:200])
    assert run(QUICK, tmp_path / "full") == 0
    assert "1 of 6 points are saved" in capsys.readouterr().err
    assert results(tmp_path / "full") == results(tmp_path / "whole")


@pytest.mark.slow
@pytest.mark.long
def test_dask_gives_the_local_numbers_although_a_worker_is_killed(tmp_path, uninterrupted):
    from distributed import Client

    with Machines() as machines:
        machines.start_scheduler()
        doomed, _ = machines.start_worker(), machines.start_worker()
        client = machines.enter_context(Client(machines.address))
        client.wait_for_workers(2, timeout=60)
        sweep = machines.start("voterdash", *SLOW.split(), "--out", tmp_path, "--scheduler", machines.address)
        wait_for_first_point(tmp_path, sweep)
        while not all(client.processing().values()):
            assert sweep.poll() is None
            time.sleep(0.01)
        doomed.kill()
        assert len(list(tmp_path.glob("points/point-*.npz"))) < 4
        assert sweep.wait(180) == 0
    assert results(tmp_path) == uninterrupted


@pytest.mark.slow
def test_the_command_that_the_page_suggests_runs_that_sweep(tmp_path):
    sweep = Sweep(Model(L=30, noise=0.01, zealots_up=1), "p", (0.5, 1.0), ("annealed", "quenched"), "plateau", 100, 5)
    assert run(sweep.command().removeprefix("voterdash "), tmp_path) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["setup"] == sweep.setup()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run --p 11", "p = 11 is not allowed: it must be a number from 0 to 10"),
        ("run --L 10 --zealots-up 11", "more zealots than sites"),
        ("run --times soon", "t = “soon”"),
        ("run --times 0,100", "t = 0.1, or t = 0, 100"),
        ("sweep --vary L --values 200,400 800", "L = 200400, 800, or L = 200, 400, 800"),
        ("run --L 1e7 --r-max 1e7 --realizations 128", "the limit is 8333333"),
        ("run --L 1e6 --r-max 1e6 --times 1 2 3 --realizations 64", "use .nc"),
        ("sweep --vary L", "go together"),
        ("sweep --vary L --values 100 100", "must all differ"),
        ("sweep --vary colour --values 1", "vary = “colour”"),
    ],
)
def test_bad_input_gets_its_cause_and_writes_nothing(tmp_path, capsys, command, message):
    with pytest.raises(SystemExit, match="2"):
        sys.exit(run(command, tmp_path / "a.csv"))
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_values_are_printed_as_they_were_read_and_no_bar_is_redirected(tmp_path, capsys):
    assert run("sweep --L 20 --vary zealots-up --values 1..3 --measure consensus --realizations 64", tmp_path) == 0
    assert run("run --L 20 --times 0,5 1,5 --workers 1", tmp_path / "a.csv") == 0
    values, estimate, *rest = capsys.readouterr().err.splitlines()
    assert (values, rest) == ("zealots_up = 1, 2, 3", ["t = 0.5, 1.5", "Estimated: about 1 s on 1 core."])
    assert estimate.startswith("Estimated")
    assert pandas.read_csv(tmp_path / "sweep.csv").zealots_up.tolist() == [1, 2, 3]


def test_a_terminal_gets_a_progress_bar(tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    assert run("run --L 20 --times 1", tmp_path / "a.csv") == 0
    assert "100% |" in screen.getvalue()


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
def test_output_is_utf_8_whatever_the_system_would_choose(monkeypatch, encoding):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    for arguments in ["sweep", "--help"], ["run", "--p", "ξ"]:
        with pytest.raises(SystemExit):
            main(arguments)
    assert "−1" in streams[0].buffer.getvalue().decode()
    assert "“ξ”" in streams[1].buffer.getvalue().decode()


@pytest.mark.slow
def test_two_parameters_vary_and_either_may_gain_values(tmp_path, capsys):
    command = "sweep --vary L --values 20 40 --measure consensus --realizations 128 --vary p --values 1 2"
    assert run(command, tmp_path) == 0
    before = pandas.read_csv(tmp_path / "sweep.csv")
    assert before[["L", "p"]].values.tolist() == [[20, 1], [40, 1], [20, 2], [40, 2]]
    assert before.point_seed.is_unique
    assert [fit["p"] for fit in json.loads((tmp_path / "summary.json").read_text())["fits"]] == [1, 2]
    assert run(command + " 3", tmp_path) == 0
    assert "4 of 6 points are saved" in capsys.readouterr().err
    assert pandas.read_csv(tmp_path / "sweep.csv").value[:4].equals(before.value)
    assert run(command.replace("--vary p", "--vary nu"), tmp_path) == 2


def test_run_carries_the_exact_values_of_its_own_graphs_or_says_why_not(tmp_path, capsys):
    assert run("run --L 40 --topology quenched --zealots-up 2 --times 1 30 --realizations 128", tmp_path / "a.csv") == 0
    table = pandas.read_csv(tmp_path / "a.csv").set_index("quantity")
    twin = solve(Model(L=40, topology="quenched", zealots_up=2), [1, 30], seed=1, realizations=128)
    for name in "n_a", "magnetization", "magnetization_squared":
        assert table.theory[name].tolist() == pytest.approx(twin[name].values)
        assert set(table.theory_is[name]) == {"exact: pair equation"}
    assert run("run --L 7000 --start block --times 1 --realizations 1", tmp_path / "b.nc") == 0
    assert "up to L = 6000" in capsys.readouterr().out
    assert "n_a_theory" not in xarray.load_dataset(tmp_path / "b.nc", engine="scipy")


@pytest.mark.parametrize("command", ["serve", "run", "figure", "sweep", "record"])
def test_every_command_has_its_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    text = capsys.readouterr().out
    assert stop.value.code == 0
    assert "--seed" in text
    assert "%%" not in text
