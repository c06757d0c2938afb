"""A sweep over two parameters on the page."""

import base64
import io
import math
from urllib.parse import parse_qsl

import numpy as np
import pandas
import pytest

from voterdash import Model, solve, sweep, theory
from voterdash.dashboard.frame_keys import public_values
from voterdash.dashboard.lessons.lesson_file import read_lesson
from voterdash.dashboard.session.sweep_job import SweepJob
from voterdash.dashboard.sweeps import form as sweep_form
from voterdash.dashboard.sweeps.map import Cell, MapAxis, SweepMap
from voterdash.dashboard.sweeps.ready_maps import ready_maps
from voterdash.dashboard.transport.frames import merge
from voterdash.dashboard.views.sweeps.map import round_ticks
from voterdash.model import replace

GRID = {"p": [0.5, 1, 2], "noise": [0.1, 0.4]}
FORM = "vary=p&values=2 0.5 1&second=noise&second_values=0.1 0.4&measure=order&realizations=128"
ORDER = f"L=60&rule=majority&p=1&noise=0.25&seed=3&tab=experiments&t=0&{FORM}"


def finished(visit, address=ORDER):
    page = visit(address)
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    page.acknowledge()
    return page


def shown(page):
    """The map as a follower who joins now gets it."""
    whole = {}
    for frame in page.frames:
        whole = merge(whole, public_values(frame["values"]))
    arrays = ("values", "errors", "theory", "line")
    return {
        key: np.frombuffer(base64.b64decode(x), "<f4") if key in arrays else x for key, x in whole["map:map"].items()
    }


def proposed(form, model):
    return sweep_form.propose(sweep_form.suited(sweep_form.BLANK | form, model), model, seed=1, cores=2)


def test_a_map_and_its_csv_have_the_numbers_of_sweep_with_the_critical_line(visit):
    page = finished(visit)
    expected = sweep(page.session.model, GRID, measure="order", realizations=128, seed=3, workers=1, progress=False)
    cells = shown(page)
    assert cells["values"] == pytest.approx(expected.value.values.T.ravel())
    assert cells["errors"] == pytest.approx(expected.error.values.T.ravel())
    critical = [theory.critical_noise(replace(page.session.model, p=p)) for p in GRID["p"]]
    assert cells["line"][1::2] == pytest.approx(0.5 + (np.array(critical) - 0.1) / 0.3)
    assert cells["dot"] == pytest.approx([1.5, 1])
    page.do("download_sweep")
    rows = pandas.read_csv(io.StringIO(page["file:csv"]["text"]))
    assert page["file:csv"]["name"] == "voterdash-order-p-noise.csv"
    assert (rows.value.values, rows.theory.values) == (pytest.approx(cells["values"]), pytest.approx(cells["theory"]))


def test_a_cell_runs_live_beside_the_map_which_stays_and_has_a_link(visit):
    page = finished(visit)
    values = shown(page)["values"]
    page.do("run_point", "5")
    page.until_time(0.1)
    assert (page["p"], page["noise"], page["beside"], page["undo_note"]) == ("2", "0.4", "fan", "")
    assert {"raster:raster", "chart:fan"} <= page.values.keys() and "chart:activity" not in page.values
    assert shown(page)["dot"] == [2.5, 1.5] and page["map_cell"].startswith("At p = 2, ε = 0.4: ⟨m²⟩ = ")
    assert "sweep_of" not in page["address"]
    page.do("set", "L", "80")
    assert shown(page)["dot"] is None
    opened = finished(visit, page["address"][1:])
    assert opened["L"] == "80" and np.array_equal(shown(opened)["values"], values)


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        ("xi", theory.correlation_length),
        ("plateau", theory.plateau),
        ("order", lambda model: solve(model, math.inf).magnetization_squared.item()),
    ],
)
def test_the_theory_needs_no_runs(visit, monkeypatch, measure, exact):
    monkeypatch.setattr(SweepJob, "_measure", lambda *_: iter(()))
    page = finished(visit, f"L=60&tab=experiments&t=0&{FORM}&measure={measure}")
    expected = [exact(Model(L=60, p=p, noise=noise)) for noise in GRID["noise"] for p in GRID["p"]]
    assert shown(page)["theory"] == pytest.approx(expected)
    assert np.isnan(shown(page)["values"]).all()


def test_a_cell_with_a_problem_is_marked_and_says_why(visit):
    page = finished(
        visit, "L=40&p=0.01&tab=experiments&t=0&vary=p&values=0.01 1&second=L&second_values=40 400&measure=xi"
    )
    assert base64.b64decode(shown(page)["states"])[0] == Cell.TROUBLED and math.isnan(shown(page)["values"][0])
    assert page["map_has_problems"]
    assert page["map_cell"].startswith("At p = 0.01, L = 40: ") and "ξ =" not in page["map_cell"]


def test_cells_come_coarse_to_fine_and_none_is_planned_early():
    form = {"vary": "p", "values": "0.1..2.4 step 0.1", "second": "noise", "second_values": "0.01..0.24 step 0.01"}
    plan = proposed(form | {"measure": "plateau", "realizations": "64"}, Model()).experiment.sweep
    rows, columns = np.divmod(SweepMap(plan).coarse_to_fine, 24)
    for stride in 8, 4, 2, 1:
        first = set(zip(rows[: (24 // stride) ** 2], columns[: (24 // stride) ** 2], strict=True))
        assert first == {(row, column) for row in range(0, 24, stride) for column in range(0, 24, stride)}
    assert len(plan._planned) <= 9


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"second": "nu", "second_values": "1 2", "values": "100..1000"}, "up to 32 × 32 cells"),
        ({"second": "nu", "second_values": "1"}, "at least two values"),
        ({"second": "L", "second_values": "10 20"}, "varied twice"),
        ({"second": "nu", "second_values": "1 2", "topologies": "both"}, "own topology"),
        ({"second": "p", "second_values": "0 1", "measure": "plateau"}, "no plateau"),
        ({"second": "nu", "second_values": "1 2", "values": "1e5 2e5"}, "--vary nu --values 1 2"),
    ],
)
def test_a_map_that_the_page_cannot_run_is_refused(form, cause):
    experiment, verdict = proposed(form, Model())
    assert experiment is None and cause in verdict


@pytest.mark.parametrize(
    "model",
    [
        Model(),
        Model(L=10**5, topology="quenched"),
        Model(topology="lattice", rule="ising"),
        Model(topology="complete", rule="q-voter"),
        Model(topology="communities", rule="x**a"),
        Model.from_network("karate", update="link"),
    ],
    ids=repr,
)
def test_every_ready_map_fits_its_setup(model):
    for ready in ready_maps(model):
        changed = replace(model, **{name: Model.param[name].parse(text) for name, text in ready.changes.items()})
        experiment, verdict = proposed(ready.form, changed)
        assert experiment and experiment.sweep.second, (ready.title, verdict)


def test_the_form_suggests_the_rules_own_values_and_keeps_typed_ones():
    model = Model(topology="lattice", rule="ising")
    form = sweep_form.edited(sweep_form.BLANK, "vary", "a", model)
    assert form["values"] == model.dynamics.parameters["a"].sweep
    assert "2.3" in sweep_form.edited(form, "second", "b", model)["values"].split()
    assert sweep_form.edited(form | {"values": "2 3"}, "second", "b", model)["values"] == "2 3"
    assert sweep_form.suited(form, Model())["vary"] == "nothing"


def test_a_point_of_a_curve_runs_live_too(visit):
    page = finished(visit, "L=50&tab=experiments&t=0&vary=L&values=20 40&topologies=both&realizations=64")
    assert page["beside"] == ""
    page.do("pick_point", 1, 39.9)
    assert (page["L"], page["topology"], page["beside"], page["has_findings"]) == ("40", "quenched", "activity", True)


def test_a_lesson_takes_the_link_of_a_map(tmp_path):
    sections = "## Predict\n?\n- [x] a\n- [ ] b\n## Watch\nw\n## Explain\ne"
    (path := tmp_path / "map.md").write_text(f"# T\nsetup: /app?{ORDER.replace(' ', '+')}\n{sections}")
    lesson = read_lesson(path)
    assert lesson.sweep == dict(parse_qsl(FORM)) and "vary" not in lesson.setup


def test_axes_are_logarithmic_where_the_values_grow_by_factors():
    growing, even = MapAxis([0.1, 0.2, 0.5, 1, 2]), MapAxis([0.1, 0.2, 0.3])
    assert (growing.is_log, even.is_log) == (True, False)
    assert (growing.place(2**0.5), even.place(0.15), even.place(0)) == pytest.approx((4, 1, -0.5))
    assert round_ticks(0.03, 3, is_log=True) == [0.05, 0.1, 0.2, 0.5, 1, 2]
    assert round_ticks(-0.25, 0.9, is_log=False) == pytest.approx([-0.2, 0, 0.2, 0.4, 0.6, 0.8])


def test_a_grid_beyond_any_limit_is_refused_before_it_is_planned():
    with pytest.raises(ValueError, match="40000 points"):
        sweep(Model(), {"L": range(100, 1100), "p": np.linspace(0.1, 1, 1000)}, measure="xi")
