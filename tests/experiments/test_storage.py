"""Nothing is replaced unasked, and nothing computed is lost."""

import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray

from voterdash import Model
from voterdash.analysis.ensemble import Tally
from voterdash.cli import main
from voterdash.experiments import paper, workers
from voterdash.experiments.running import Runner, run_experiment
from voterdash.experiments.storage import point_files
from voterdash.experiments.sweep_plan import Sweep
from voterdash.plots import printing

SWEEP = "sweep --vary L --values 20 40 --measure consensus --realizations 130"
RUN = "run --L 20 --times 1 2 --realizations 130 --r-max 2"


def command(line, out):
    return main([*line.split(), "--out", str(out)])


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(".voterdash"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def add_a_column(path):
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header + ",mine", *(row + ",1" for row in rows)]))
    return path.read_bytes()


def experiment(values=(20, 40)):
    return paper.custom(Sweep(Model(), "L", values, ("annealed",), "consensus", 130, 1))


def fail_to_replace(patch, is_held):
    """As Windows does while another program has the file open."""
    replace = Path.replace

    def guarded(source, target):
        if is_held(Path(target)):
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    patch.setattr(Path, "replace", guarded)


def failing_with(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture(autouse=True)
def without_drawing(monkeypatch):
    """Matplotlib would take most of these tests' time."""
    monkeypatch.setattr(printing, "render", lambda sheet: {"png": str(sheet[:2]).encode()})


@pytest.fixture
def folder(tmp_path, capsys):
    assert command(SWEEP, tmp_path / "sweep") == 0
    capsys.readouterr()
    return tmp_path / "sweep"


def test_a_folder_takes_one_writer_from_before_its_first_point(tmp_path, capsys):
    codes = []

    def intrude(share):
        if not share:
            codes.extend(command(SWEEP + flags, tmp_path) for flags in ("", " --p 2", " --p 2 --overwrite"))

    run_experiment(experiment(), Runner(progress=intrude), tmp_path)
    assert codes == [2, 2, 2]
    assert capsys.readouterr().err.count("Another voterdash is writing") == 3
    assert command(SWEEP, tmp_path) == 0


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_drive_without_locks_gets_a_notice_and_the_same_results(tmp_path, folder, monkeypatch, capsys, code):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing_with(code))
    monkeypatch.setattr(os, "fsync", failing_with(errno.EOPNOTSUPP))
    assert command(SWEEP, tmp_path / "drive") == command(SWEEP, tmp_path / "drive") == 0
    notices = capsys.readouterr().err
    assert notices.count("has no locks") == 2
    assert "Resuming: 2 of 2 points are saved" in notices
    assert contents(tmp_path / "drive") == contents(folder)


def test_a_lock_that_fails_for_another_reason_stops_the_sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing_with(errno.EIO))
    assert command(SWEEP, tmp_path) == 1
    assert capsys.readouterr().err.endswith(f"{os.strerror(errno.EIO)}.\n")


@pytest.mark.parametrize("failure", [lambda: OSError(errno.ENOSPC, "No space left"), MemoryError, KeyboardInterrupt])
@pytest.mark.parametrize("saved", [0, 1, 2])
def test_a_failure_counts_only_the_points_that_are_saved(folder, monkeypatch, capsys, failure, saved):
    """The folder also holds points of another set-up. The second attempt writes nothing, and counts what it read."""
    writes = iter(range(saved))

    def fsync(descriptor):
        if next(writes, None) is None:
            raise failure()

    monkeypatch.setattr(os, "fsync", fsync)
    for _ in range(2):
        assert command(SWEEP + " --p 2 --overwrite", folder) in (1, 130)
        last_line = capsys.readouterr().err.splitlines()[-1]
        assert f"{saved} of 2 points are saved" in last_line if saved else "saved" not in last_line


@pytest.mark.parametrize("other", ["--p 2", "--seed 2", "--t-max 5", "--realizations 131", "--measure tau"])
def test_a_point_of_another_setup_is_not_taken(tmp_path, folder, other, capsys):
    before = contents(folder)
    assert command(f"{SWEEP} {other}", tmp_path / "other") == 0
    shutil.copy(next(tmp_path.glob("other/points/*")), next(folder.glob("points/*")))
    assert command(SWEEP, folder) == 0
    assert "1 of 2 points are saved" in capsys.readouterr().err
    assert contents(folder) == before


def test_added_values_and_topologies_reuse_the_points(tmp_path, folder, capsys):
    longer = SWEEP.replace("20 40", "40 10 20") + " --topology both"
    assert command(longer, folder) == command(longer, tmp_path / "fresh") == 0
    assert "2 of 6 points are saved" in capsys.readouterr().err
    assert contents(folder) == contents(tmp_path / "fresh")
    assert command(SWEEP, folder) == 2
    assert "values had 10, now left out; topologies had quenched" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["setup.json", "summary.json", "sweep.csv", "sweep.png"])
@pytest.mark.parametrize("content", [b'{"format": 1, "setup": "mine"}', b"[1]", b"\xff", b""])
def test_a_users_own_file_is_replaced_only_when_asked(tmp_path, name, content, capsys):
    (tmp_path / name).write_bytes(content)
    assert command(SWEEP, tmp_path) == 2
    assert name in capsys.readouterr().err
    assert contents(tmp_path) == {name: content}
    assert command(SWEEP + " --overwrite", tmp_path) == command(SWEEP, tmp_path) == 0


def test_an_edited_result_is_kept(folder, capsys):
    edited = add_a_column(folder / "sweep.csv")
    assert command(SWEEP, folder) == 2
    assert "sweep.csv" in capsys.readouterr().err
    assert (folder / "sweep.csv").read_bytes() == edited


def test_other_line_ends_are_no_edit(folder):
    for path in *folder.glob("*.csv"), *folder.glob("*.json"), folder / ".voterdash.sha256":
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert command(SWEEP, folder) == 0


def test_a_result_that_is_edited_while_the_sweep_runs_is_kept(folder):
    edited = []
    runner = Runner(progress=lambda share: share or edited.append(add_a_column(folder / "sweep.csv")))
    run_experiment(experiment((20, 40, 60)), runner, folder)
    assert [(folder / "sweep.old.csv").read_bytes()] == edited
    assert pandas.read_csv(folder / "sweep.csv").L.tolist() == [20, 40, 60]


@pytest.mark.parametrize("writes_that_succeed", range(8))
def test_old_results_go_only_when_the_new_ones_exist(tmp_path, folder, monkeypatch, writes_that_succeed):
    before, other, writes = contents(folder), SWEEP + " --p 2 --overwrite", iter(range(writes_that_succeed))

    def fsync(descriptor):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert command(other, folder) == 1
    assert before.items() <= contents(folder).items()
    assert command(other, folder) == command(other, tmp_path / "fresh") == 0
    assert contents(folder) == contents(tmp_path / "fresh")


def test_overwriting_removes_outdated_results_and_no_other_file(tmp_path):
    (tmp_path / "figure2.png").write_bytes(b"mine")
    assert command(SWEEP + " --measure tau", tmp_path) == 0
    assert (tmp_path / "sweep_collapsed.png").exists()
    assert command(SWEEP + " --overwrite", tmp_path) == 0
    assert {path.name for path in tmp_path.glob("*.png")} == {"figure2.png", "sweep.png"}


def test_a_sweep_whose_table_is_held_open_writes_it_beside(folder, monkeypatch, capsys):
    longer = SWEEP.replace("20 40", "20 40 60")
    with monkeypatch.context() as patch:
        fail_to_replace(patch, lambda path: path.name == "sweep.csv")
        assert command(longer, folder) == 1
    assert "the new one is sweep.new.csv" in capsys.readouterr().err
    monkeypatch.setattr(workers, "measure_word", None)
    assert command(longer, folder) == 0
    assert (folder / "sweep.csv").read_bytes() == (folder / "sweep.new.csv").read_bytes()


def test_a_key_that_a_stored_setup_lacks_means_its_default(folder, capsys):
    stored = json.loads((folder / "setup.json").read_text())
    del stored["setup"]["model"]["up_fraction"], stored["setup"]["t_max"]
    (folder / "setup.json").write_text(json.dumps(stored))
    assert command(SWEEP + " --up-fraction 0.3", folder) == 2
    assert "up_fraction was 0.5, now 0.3" in capsys.readouterr().err
    assert command(SWEEP, folder) == 0
    assert "2 of 2 points are saved" in capsys.readouterr().err


@pytest.mark.slow
def test_a_release_with_a_new_parameter_resumes_a_sweep(folder):
    code = f"""
from voterdash import cli, model
from voterdash.parameters.kinds import Quantity
model.Model.param.add_parameter("inertia", Quantity(0.25, bounds=(0, 1)))
model.PARAMETERS["inertia"] = model.Model.param.inertia
raise SystemExit(cli.main({[*SWEEP.split(), "--out", str(folder)]}))"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "2 of 2 points are saved" in done.stderr
    assert set(pandas.read_csv(folder / "sweep.csv").inertia) == {0.25}


def test_a_point_with_a_damaged_byte_is_read_right_or_not_at_all(tmp_path):
    sweep, path = experiment().sweep, tmp_path / "point.npz"
    point, sums = sweep.points[0], {"runs": np.array([44, 43, 43]), "any_name": np.arange(300).reshape(3, 100)}
    setup = sweep.point_setup(point)
    content, refused = point_files.encode(Tally(point, sums), setup), 0
    for position in range(0, len(content), 3):
        path.write_bytes(content[:position] + bytes([content[position] ^ 0x55]) + content[position + 1 :])
        if tally := point_files.read(path, point, setup):
            np.testing.assert_equal(tally.groups, sums)
        refused += tally is None
    assert 0 < refused < len(content) // 3


def test_a_point_of_a_newer_format_is_left_alone(folder, capsys):
    path = next(folder.glob("points/*"))
    with np.load(path) as saved:
        arrays = dict(saved)
    np.savez(path, **arrays | {"format": 99})
    before = contents(folder)
    assert command(SWEEP, folder) == 2
    assert "format 99, from a newer voterdash" in capsys.readouterr().err
    assert contents(folder) == before
    assert command(SWEEP + " --overwrite", folder) == 0


def test_a_sweep_needs_no_folder_and_reports_its_progress(folder):
    shares = []
    report, files = run_experiment(experiment(), Runner(progress=shares.append))
    assert [point.estimate.value for point in report.points] == pytest.approx(
        pandas.read_csv(folder / "sweep.csv").value
    )
    assert (shares[0], shares[-1], len(shares), files) == (0, 1, 7, [])
    assert shares == sorted(shares)


def test_a_run_with_an_added_column_is_refused_before_it_starts(tmp_path, monkeypatch):
    assert command(RUN, tmp_path / "e.csv") == 0
    edited = add_a_column(tmp_path / "e.csv")
    monkeypatch.setattr(workers, "measure_word", None)
    assert command(RUN, tmp_path / "e.csv") == 2
    assert contents(tmp_path) == {"e.csv": edited}


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("e.csv", lambda text: text + "my note\n"),
        ("e.csv", lambda text: text.replace("magnetization", "m")),
        ("e.csv", lambda text: text.rstrip() + ",see this\n"),
        ("e.nc", lambda data: data.assign(mine=data.n_a * 2)),
        ("e.nc", lambda data: data.assign(n_a_theory=data.n_a * 2)),
        ("e.nc", lambda data: data.assign_attrs(note="mine")),
    ],
)
def test_any_other_edit_of_a_run_is_kept(tmp_path, name, edit):
    path = tmp_path / name
    assert command(RUN, path) == 0
    original = path.read_bytes()
    if name == "e.nc":
        edit(xarray.load_dataset(path, engine="scipy")).to_netcdf(path, engine="scipy")
    else:
        path.write_text(edit(path.read_text()))
    edited = path.read_bytes()
    assert command(RUN, path) == 2
    assert contents(tmp_path) in ({name: edited}, {name: edited, name.replace(".", ".new."): original})


@pytest.mark.parametrize("held", ["file", "folder"])
def test_a_run_that_cannot_be_written_is_saved_elsewhere(tmp_path, monkeypatch, capsys, held):
    path = tmp_path / "out" / "e.csv"
    assert command(RUN, path) == 0
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    fail_to_replace(monkeypatch, lambda target: target == path if held == "file" else target.parent == path.parent)
    assert command(RUN, path) == 1
    rescued = Path(capsys.readouterr().err.split("The result is in ")[1].rstrip(".\n"))
    assert rescued != path
    assert rescued.read_bytes() == path.read_bytes()


def test_a_resumed_sweep_removes_its_own_half_written_files(folder):
    own, other = folder / ".sweep.csv.123.partial", folder / ".run.csv.123.partial"
    own.touch()
    other.touch()
    assert command(SWEEP, folder) == 0
    assert other.exists() and not own.exists()
