"""`voterdash record`."""

import shlex
import time
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from voterdash import Model, simulate, solve
from voterdash.cli import main, recording
from voterdash.dashboard.recording import slides, web_page
from voterdash.dashboard.recording.job import RecordingJob
from voterdash.dashboard.recording.replay import FRAMES_PER_SECOND
from voterdash.plots.styles import COLORS

from .recorded import Recorded, curve

BRIEF = "--L 20 --t-max 0.2"
LESSON = """# </title><script>alert(1)</script>

setup: L=20&p=0.5&seed=7&versus=p:0&tab=experiments
sweep: vary=L&values=20 40&measure=consensus&realizations=64

## Predict

</script><script>alert(2)</script> <!--

- [ ] <img src=x onerror=alert(3)>
- [x] Yes

## Watch

Watch {{ 6 * 7 }}.

## Explain

Because.
"""


def record(flags, out):
    return main(["record", *shlex.split(flags), "--out", str(out)])


@pytest.fixture
def page(tmp_path):
    def recorded(flags):
        assert record(f"{flags} --overwrite", tmp_path / "run.html") == 0
        return Recorded((tmp_path / "run.html").read_bytes())

    return recorded


@pytest.mark.slow
def test_a_page_holds_the_seed_s_run_to_its_end_and_the_exact_curve_from_its_start(page, capsys):
    model, recorded = Model(L=40, p=0.5, topology="quenched"), page("--L 40 --p 0.5 --topology quenched --seed 3")
    t, mean = curve(recorded.at("live")["chart:activity"], "mean of 64")
    assert mean[-1] == 0 and f"ends at t = {t[-1]:.0f}" in capsys.readouterr().out
    assert mean == pytest.approx(simulate(model, np.rint(40 * t) / 40, realizations=64, seed=3).n_a.values, abs=1e-6)
    t, theory = curve(recorded.at("live", 0)["chart:activity"], "exact theory")
    assert t[-1] > 1000
    assert theory[:90] == pytest.approx(solve(model, t[:90], seed=3, realizations=64).n_a.values, rel=1e-4)
    assert recorded.data["about"]["recording_setup"] == "L = 40, p = 0.5, ν = 1, quenched, seed 3"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["run.html", "run.gif"])
@pytest.mark.long
def test_a_recording_is_the_same_on_any_number_of_cores(tmp_path, name):
    for workers in "13":
        assert record(f"--L 30 --versus topology --t-max 0.3 --workers {workers}", tmp_path / workers / name) == 0
    assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "cut"), [("--noise 0.5", 100), ("--zealots-up 1 --zealots-down 1 --t-max 7", 7)])
@pytest.mark.long
def test_a_run_that_never_ends_is_cut_at_a_stated_time(page, capsys, flags, cut):
    recorded = page(f"--L 20 {flags}")
    assert recorded.data["about"]["recording_ending"] == f"It is cut at t = {cut}."
    assert f"cut at t = {cut}. --t-max" in capsys.readouterr().out
    assert curve(recorded.at("live")["chart:activity"], "mean of 64")[0][-1] == cut


@pytest.mark.slow
def test_a_slow_run_plays_at_its_own_speed(page):
    recorded = page("--lesson one-update --t-max 1")
    assert len(recorded.frames("live")) - 1 == 10 * FRAMES_PER_SECOND  # 20 updates, at two a second


@pytest.mark.slow
@pytest.mark.long
def test_a_page_keeps_its_size_by_dropping_frames_and_loses_nothing_of_the_rest(page, monkeypatch):
    whole = page("--L 50 --t-max 200")
    monkeypatch.setattr(
        web_page, "MOST_PAGE_BYTES", limit := len(whole.text) - len(whole.data["tracks"]["magnetization"])
    )
    thinned = page("--L 50 --t-max 200")
    assert len(thinned.text.encode()) <= limit
    assert len(thinned.frames("magnetization")) < len(whole.frames("magnetization")) / 2
    for tab in whole.data["tracks"]:
        assert thinned.at(tab) == whole.at(tab)
        for index, frame in enumerate(thinned.frames(tab)):
            assert not frame["whole"] or frame["values"] == thinned.at(tab, index) == whole.at(tab, frame["moment"])


def test_a_lesson_of_one_s_own_keeps_its_steps_its_sweep_and_its_text(page, tmp_path):
    (tmp_path / "1-mine.md").write_text(LESSON)
    recorded = page(f"--lessons {tmp_path} --lesson mine --t-max 1")
    lesson, sweep = recorded.data["lesson"], recorded.at("experiments")
    assert "seed 7, beside p = 0" in recorded.data["about"]["recording_setup"]
    assert (recorded.data["tab"], lesson["tab"]) == ("compare", "experiments")
    assert {"raster:raster", "raster:rival"} <= recorded.at("compare").keys()
    assert sweep["findings"] and all(sweep["chart:result"]["series"])
    assert lesson["predict_frame"]["chart:activity"]["series"] == []
    assert "{{ 6 * 7 }}" in lesson["steps"]["watch"][0]
    verdicts = "The answer", "Not what you predicted", "As you predicted"
    assert all(verdict in html for verdict, html in zip(verdicts, lesson["steps"]["explain"], strict=True))
    for text in recorded.text, *lesson["steps"]["predict"]:
        assert "<script>alert" not in text and "<img src=x" not in text


def gif_frames(path):
    with Image.open(path) as image:
        assert (image.size, image.info["loop"]) == ((slides.WIDTH, slides.HEIGHT), 0)
        return [(np.array(frame.convert("RGB")), frame.info["duration"]) for frame in ImageSequence.Iterator(image)]


def count_opinions(pixels):
    return [(pixels == list(bytes.fromhex(COLORS[name][1:]))).all(axis=-1).sum() for name in ("up", "down")]


def test_a_gif_loops_and_its_strip_shows_the_run(tmp_path):
    assert record("--L 20 --p 0 --start block --up-fraction 0.25 --t-max 0.2", tmp_path / "run.GIF") == 0
    (_, start, *_, last), durations = zip(*gif_frames(tmp_path / "run.GIF"), strict=True)
    assert durations == (1000, 100, 100, 100, 100, 3000)
    up, down = count_opinions(start[265])
    assert up / (up + down) == pytest.approx(0.25, abs=0.002)
    assert (start[0] == 255).all() and (last[0] == 255).all() and (start != last).any()


@pytest.mark.slow
@pytest.mark.parametrize("flags", ["--L 8 --p 0", "--topology lattice --L 9 --p 0", "--L 50 --up-fraction 0.1"])
@pytest.mark.long
def test_a_gif_begins_with_a_later_moment_even_if_its_run_agrees_at_once(tmp_path, flags):
    assert record(flags, tmp_path / "run.gif") == 0
    poster, *frames = (pixels for pixels, _ in gif_frames(tmp_path / "run.gif"))
    assert 2 < [np.array_equal(poster, frame) for frame in frames].index(True) < len(frames) - 1
    assert "lattice" in flags or min(count_opinions(poster[80:250])) > 0


@pytest.mark.parametrize(
    ("flags", "name", "cause"),
    [
        ("", "run.mp4", "must end in .html or .gif"),
        ("--lesson nothing", "run.html", "pure-ring"),
        ("--lessons missing --lesson a", "run.html", "does not exist"),
        ("--lessons .", "run.html", "needs --lesson"),
        ("--L 2000000", "run.gif", "to 1000000"),
        ("--L 10 --nu 8", "run.gif", "nu"),
        ("--tab share", "run.gif", "magnetization"),
        ("--versus colour:red", "run.gif", "versus"),
        ("--L 1000000 --t-max 1e7", "run.html", "--t-max must be"),
        ("--L 20 --t-max 0.01", "run.html", "--t-max must be"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, capsys, monkeypatch, flags, name, cause):
    monkeypatch.setattr(RecordingJob, "__init__", lambda *_: pytest.fail("It began to record."))
    assert record(flags, tmp_path / "new" / name) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_nothing_is_replaced_unasked_or_by_a_failed_recording(tmp_path, capsys, monkeypatch):
    (out := tmp_path / "run.html").write_text("mine")
    assert record(BRIEF, out) == 2
    assert "--overwrite" in capsys.readouterr().err
    monkeypatch.setattr(web_page, "MOST_PAGE_BYTES", 10**6)
    assert record(f"{BRIEF} --overwrite", out) == 2
    assert "does not fit" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path, monkeypatch):
    out, wake = tmp_path / "run.html", RecordingJob.wake
    monkeypatch.setattr(RecordingJob, "wake", lambda job: (out.write_text("mine"), wake(job)))
    assert record(BRIEF, out) == 0
    assert out.read_text() == "mine"
    assert len(Recorded((tmp_path / "run.new.html").read_bytes()).frames("live")) == 5


@pytest.mark.slow
def test_an_interrupted_recording_has_stopped_drawing_and_leaves_no_file(tmp_path, monkeypatch):
    jobs, wake = [], RecordingJob.wake

    def interrupt(_seconds):
        time.sleep(0.005)
        if jobs[0].replay.share:
            raise KeyboardInterrupt

    monkeypatch.setattr(RecordingJob, "wake", lambda job: (jobs.append(job), wake(job)))
    monkeypatch.setattr(recording, "time", SimpleNamespace(sleep=interrupt))
    assert record("", tmp_path / "run.gif") == 130
    assert jobs[0].cleaned_up.is_set() and not jobs[0].replay.runs
    assert not list(tmp_path.iterdir())
