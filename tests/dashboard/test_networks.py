"""The page on networks other than the ring."""

import base64
import csv
import io
import json
import shlex

import networkx
import numpy as np
import pytest
from PIL import Image
from scipy.stats import binom

from tests.checks import assert_agrees
from voterdash import simulate, solve
from voterdash.cli import main
from voterdash.dashboard.transport.frames import merge
from voterdash.model import settings

NETWORKS = [
    "topology=rewired&L=60&nu=2&p=0.2",
    "topology=lattice&L=64&p=0.1",
    "topology=cubic&L=64&p=0",
    "topology=complete&L=50",
    "topology=scale-free&L=60&nu=2",
    "network=karate",
]


def bits(text):
    return np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))


def picture(page, card="graph"):
    whole = {}
    for frame in page.frames:
        whole = merge(whole, frame["values"])
    return whole[f"graph:{card}"]


def paused_at(visit, setup, t):
    page = visit(f"{setup}&seed=3&t={t}")
    page.settle()
    assert page["message"] == page["failure"] == ""
    return page


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("more", ["", "&noise=0.02&zealots_up=2"])
def test_the_curves_are_those_of_simulate_and_solve(visit, network, more):
    page = paused_at(visit, network + more, 6)
    run = page.session.run
    shown = run.correlation(steady=False)
    r_max = int(shown.measured.r[-1])
    data, exact = simulate(run.model, 6, 64, 3, r_max=r_max), solve(run.model, 6, seed=3, r_max=r_max, realizations=64)
    assert run.snapshot.activity.mean[-1] == pytest.approx(float(data.n_a[0]))
    assert shown.measured.raw == pytest.approx(data.correlation.values[0])
    assert shown.theory.raw == pytest.approx(exact.correlation.values[0], abs=0.003)
    m = run.snapshot.magnetizations
    assert shown.measured.background == pytest.approx((run.model.L * np.mean(m**2) - 1) / (run.model.L - 1))
    assert "ξ" not in page["correlation_note"]
    assert "plateau" not in json.dumps(page["chart:activity"])


@pytest.mark.parametrize("network", NETWORKS)
def test_every_tab_draws_and_the_link_and_the_python_lines_replay_the_run(visit, network):
    page = paused_at(visit, f"{network}&noise=0.01&versus=topology:quenched", 4)
    for tab in "network", "magnetization", "compare", "theory", "share":
        page.do("set", "tab", tab)
        page.settle()
        assert page["message"] == ""
    assert "do not hold on this network" in page["theory_scope"]
    assert page["theory_xi"] == page["theory_plateau"] == "–"
    assert page["file_note"] == ""
    again = visit(page["address"][1:])
    assert [settings(run.model) for run in again.session.runs] == [settings(run.model) for run in page.session.runs]
    names = {}
    exec(page["python"], names)
    assert float(names["data"].n_a[-1]) == pytest.approx(page.session.run.snapshot.activity.mean[-1])

    page.do("download_run")
    rows = [row for row in csv.DictReader(io.StringIO(page["file:csv"]["text"])) if row["topology"] != "quenched"]
    correlations = [row for row in rows if row["quantity"].startswith("correlation")]
    assert [row["r"] for row in correlations[:2]] == ["", "1"]
    assert all(row["value"] and row["theory"] and "along links" in row["network_is"] for row in correlations)


def test_a_lattice_snaps_to_a_square_and_idle_controls_are_hidden(visit):
    page = visit("L=50")
    idle = {}
    for topology in "lattice", "complete", "scale-free", "rewired", "annealed":
        page.do("set", "topology", topology)
        idle[topology] = [name for name in ("L", "p", "nu") if page[f"{name}_idle"]]
    assert idle == {"lattice": ["nu"], "complete": ["p", "nu"], "scale-free": ["p"], "rewired": [], "annealed": []}
    assert page["L"] == "50"
    assert visit("topology=lattice")["L"] == "784"
    page.do("set", "topology", "lattice")
    page.do("set", "L", "4")
    assert (page["L"], page["message"]) == ("9", "")
    page.do("set", "network", "karate")
    assert (page["L"], page["L_idle"], page["pictures"]) == ("34", True, "graph")
    assert page["address"].startswith("?network=karate&seed=")


def test_the_layout_travels_once_and_shows_the_graph_and_the_displayed_run(visit):
    page = visit("topology=scale-free&L=200&nu=2&seed=3&noise=0.01&speed=5000&run=5")
    page.until(lambda: page["graph_note"].startswith("All 200") and page.session.run.snapshot.t > 10)
    page.pause()
    parts = [frame["values"]["graph:graph"] for frame in page.frames if "graph:graph" in frame["values"]]
    assert sum(bool(part.get("shape")) for part in parts) == 1
    assert len(json.dumps(parts[-1])) < 100
    shown, snapshot = picture(page), page.session.run.snapshot
    graph = page.session.model.kind.graph(3)
    assert sorted(shown["shape"]["links"]) == sorted(graph.links.tolist())
    assert shown["shape"]["degrees"] == graph.degrees.tolist()
    opinions = bits(shown["bits"])
    assert np.mean(opinions[graph.links[:, 0]] != opinions[graph.links[:, 1]]) == snapshot.activity.shown[-1]


@pytest.mark.parametrize(
    ("setup", "picture_says", "sampled"),
    [
        ("topology=lattice&L=90000&p=0.01", "A corner of 200 × 200 voters, of 300 × 300.", True),
        ("topology=scale-free&L=5000&nu=2", "500 of 5000 voters", True),
        ("topology=rewired&L=400&nu=10", "A sample of 3000 of the 4000 links", False),
        ("topology=complete&L=100000", "500 of 100000 voters", False),
    ],
)
def test_a_large_graph_says_what_is_left_out(visit, setup, picture_says, sampled):
    page = visit(f"{setup}&seed=3&t=0")
    run = page.session.run
    page.until(lambda: (run.exact or run.estimates) and run.snapshot and picture_says in page["graph_note"])
    assert page["message"] == page["failure"] == ""
    page.do("dismiss")  # after which every view is drawn
    assert ("Sampled" in page["correlation_note"]) == sampled
    assert bool(run.exact) != sampled


def test_a_graph_that_fell_apart_says_so(visit):
    assert "Rewiring cut off" in paused_at(visit, "topology=rewired&L=300&p=1", 0)["network_note"]


def test_a_click_places_a_zealot_and_the_next_frees_it(visit):
    page = paused_at(visit, "network=karate&up_fraction=0", 0)
    page.do("place_zealots", "1")
    page.do("touch", 0, 33)
    page.settle()
    assert np.flatnonzero(bits(picture(page)["zealots"])).tolist() == [33]

    # The mean opinions of the others follow dm/dt = Pm − m.
    links = networkx.to_numpy_array(networkx.karate_club_graph(), weight=None)
    step = np.eye(34) + (links / links.sum(axis=1, keepdims=True) - np.eye(34)) * (np.arange(34) < 33)[:, None] / 34
    expected = np.mean(np.linalg.matrix_power(step, 340) @ np.append(-np.ones(33), 1))
    page.do("go_to", "10")
    page.settle()
    run = page.session.run
    assert run.exact.curves.at(np.array([10.0])).magnetization[0] == pytest.approx(expected, abs=0.003)
    assert run.snapshot.magnetizations.mean() > -0.9

    page.do("touch", 0, 33)
    page.settle()
    assert picture(page)["zealots"] == ""


def test_the_brush_paints_a_disc_on_a_lattice_and_rewinding_takes_it_back(visit):
    page = paused_at(visit, "topology=lattice&L=3600&p=0&up_fraction=0&brush=up&noise=1e-9", 2)
    page.do("touch", 0, 30 * 60 + 1)
    page.settle()
    rows, columns = np.indices((60, 60))
    assert np.array_equal(bits(picture(page)["bits"]).reshape(60, 60), np.hypot(rows - 30, columns - 1) < 3.5)
    page.do("go_to", "1")
    page.settle()
    assert not bits(picture(page)["bits"]).any()


def test_a_sweep_runs_on_the_network_of_the_controls(visit):
    page = visit("topology=complete&tab=experiments&seed=1")
    for name, text in ("values", "40 80"), ("measure", "consensus"):
        page.do("form", name, text)
    page.do("sweep")
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    page.do("download_sweep")
    row = list(csv.DictReader(io.StringIO(page["file:csv"]["text"])))[-1]
    assert row["topology"] == "complete"
    ups = np.arange(1, 80)  # their number is a birth-and-death chain
    green = np.minimum.outer(ups, ups) * (80 - np.maximum.outer(ups, ups)) / 80
    exact = binom.pmf(ups, 80, 0.5) @ green @ (79 / (ups * (80 - ups)))
    assert_agrees(float(row["value"]), float(row["error"]), exact, degrees_of_freedom=15)

    page.do("set", "topology", "lattice")
    page.until(lambda: "36" in page["sweep_cost"] and "81" in page["sweep_cost"])


def test_a_comparison_shows_each_run_in_the_picture_that_suits_it(visit):
    page = paused_at(visit, "L=100&versus=topology:lattice&tab=compare", 1)
    assert page["pictures"] == "rival_graph"
    assert picture(page, "rival_graph")["shape"]["side"] == 10
    assert page["raster:raster"]
    assert not page["raster:rival"]


@pytest.mark.slow
@pytest.mark.parametrize("topology", ["lattice", "scale-free"])
@pytest.mark.long
def test_a_gif_shows_the_picture_from_the_start_to_the_consensus(tmp_path, topology):
    setup = "--topology", topology, "--L", "16", "--up-fraction", "0", "--zealots-up", "1", "--tab", "network"
    assert not main(["record", *setup, "--out", str(tmp_path / "run.gif")])
    shares = []
    with Image.open(tmp_path / "run.gif") as gif:
        for frame in 1, gif.n_frames - 1:  # the poster comes first
            gif.seek(frame)
            pixels = np.array(gif.convert("RGB").crop((512, 48, 1280, 300)))
            up, down = (np.all(pixels == color, axis=2).sum() for color in ((230, 159, 0), (0, 114, 178)))
            shares.append(up / (up + down))
    assert 0 < shares[0] < 0.2
    assert shares[1] == 1


def test_the_command_of_a_sweep_on_the_sample_needs_no_file(visit, tmp_path, monkeypatch):
    page = visit("network=karate&tab=experiments&seed=1")
    for name, text in ("vary", "nothing"), ("realizations", "64"):
        page.do("form", name, text)
    page.do("sweep")
    page.until(lambda: (page["progress_note"] or "").startswith("Done"))
    page.do("download_sweep")
    monkeypatch.chdir(tmp_path)
    assert not main(shlex.split(page["caption"])[1:])
    tables = page["file:csv"]["text"], (tmp_path / "results/sweep.csv").read_text(encoding="utf-8")
    shown, written = (next(csv.DictReader(io.StringIO(table)))["value"] for table in tables)
    assert shown == written


@pytest.mark.parametrize(("topology", "n_a"), [("lattice", 0.2604714), ("cubic", 0.3614691)])
def test_a_plain_lattice_of_a_million_has_its_exact_curves(visit, topology, n_a):
    page = paused_at(visit, f"topology={topology}&L=1000000&p=0&tab=magnetization", 0)
    curves = page.session.run.exact.curves
    assert (np.interp(10, curves.times, curves.n_a), curves.tau > 5e5) == (pytest.approx(n_a, abs=1e-7), True)


def test_a_control_refuses_communities_that_are_too_small_for_their_links(visit):
    page = visit("L=30&nu=2&p=0&t=0")
    page.do("set", "topology", "communities")
    assert (page["p"], page["message"]) == ("0.1", "")
    page.do("set", "nu", "10")
    assert (page["nu"], bool(page["message"])) == ("2", True)
