"""The explorer's runs, words and addresses, each beside Python's. They run in an empty page."""

import io
import json
from urllib.parse import parse_qsl, urlencode

import networkx
import numpy as np
import pandas
import pytest

from tests.dashboard.conftest import Visitor
from voterdash import Model, simulate, solve
from voterdash.dashboard import address, assets
from voterdash.dashboard.explorer.cargo import pack
from voterdash.dashboard.explorer.coverage import COVERED_CHARTS, explorer_query, why_declined
from voterdash.dashboard.explorer.declarations import declarations
from voterdash.dashboard.explorer.page import built
from voterdash.dashboard.frame_keys import faults_of
from voterdash.dashboard.networks.known import KnownNetworks, key_of
from voterdash.dashboard.options import setups_of
from voterdash.dashboard.session.room import Room
from voterdash.engine.simulation import Simulation
from voterdash.engine.strokes import PaintedSimulation, parse_strokes
from voterdash.model import replace, settings
from voterdash.slices import finish

PREPARE = """async ({code, signatures, declared}) => {
  for (const name in modules) if (name.startsWith("explorer/")) Object.assign(window, modules[name])
  Object.assign(window, {plain: declared, engine: await loadEngine(code, signatures)})
  window.load = (cargo) => {
    engine.clear()
    window.declared = {...plain, ...cargo}
    window.setups = new Setups(engine, window.declared)
  }
  window.read = (query) => setups.read(setups.keysOf(query))
  window.atRest = (query, ...intents) => {
    const values = {}
    const explorer = new Explorer({onFrame: (frame) => Object.assign(values, frame)}, engine, window.declared, query)
    explorer.wake = () => {}
    cancelAnimationFrame(explorer.animation)
    for (const intent of [[], ...intents]) {
      explorer.send(...intent)
      do explorer.frame(1)
      while (explorer.lastFrame)
    }
    return values
  }
}"""
SEEDS = 0, 1, 12345, 2**32 - 1, 2**32, 2**53 + 1, 2**64 - 1
RULES = [
    *({"rule": name} for name in ("voter", "voter", "voter", "majority", "majority", "nonlinear", "threshold")),
    *({"rule": "q-voter", "group": group} for group in (1, 2, 7)),
    {"rule": "ising", "a": 1.3, "b": 0.1},
    {"rule": "biased", "a": -0.2},
    {"rule": "distinct-q-voter", "group": 3},
    {"rule": "(s<0)*(1-(1-a)**n) + (s>0)*b", "a": 0.3, "b": 0.4},
]
ONE_WAY = Model.from_network(networkx.gnm_random_graph(30, 80, seed=1, directed=True), directed=True).network
GIVEN = KnownNetworks([ONE_WAY])


def model_of(query):
    model, options, problems = address.read(query, Model(), GIVEN)
    return model, options, problems or why_declined(model, options.get("versus", ""))


@pytest.fixture(scope="module")
def js(browser):
    """Evaluates a function of a query's text, in an explorer that has the cargo for it."""

    def evaluate(query, function, *more):
        model, options, _ = model_of(query)
        declared = declarations(
            finish(pack(setups_of(model, options.get("seed", 0), options.get("versus", "")))), False
        )
        cargo = {name: declared[name] for name in ("networks", "rules")}
        script = f"([cargo, ...given]) => (load(JSON.parse(cargo)), ({function})(...given))"
        return page.evaluate(script, [json.dumps(cargo), urlencode(query), *more])

    with browser.new_context() as context:
        page = context.new_page()
        page.add_script_tag(content=assets.bundle("explorer/source.js"))
        page.evaluate(PREPARE, json.loads(json.dumps(built())))
        yield evaluate


def picker(case):
    rng = np.random.default_rng(case)
    return lambda *options: options[rng.integers(len(options))]


def random_network(pick):
    ring = {"L": pick(22, 23, 64, 65, 301), "p": pick(0, 1e-4, 0.1, 0.77, 4, 10), "nu": pick(1, 1, 2, 3, 10)}
    return pick(
        *[ring | {"topology": "annealed"}, ring | {"topology": "quenched"}] * 2,
        {"topology": "lattice", "L": pick(25, 36, 1089)},
        {"topology": pick("cubic", "complete", "complete"), "L": pick(27, 216)},
        {"topology": pick("scale-free", "rewired", "random", "lattice"), "L": 100, "nu": 2, "p": 0.5},
        {"network": pick("karate", "karate-weights", key_of(ONE_WAY)), "format": 6},
    )


def random_query(case):
    """A set-up that both pages take."""
    pick = picker(case)
    while True:
        query = random_network(pick) | pick(*RULES) | {"start": pick("random", "random", "block", "alternating")}
        query |= {"up_fraction": pick(0, 0.1, 0.5, 0.5, 0.73, 1), "noise": pick(0, 0, 0, 0, 1e-3, 0.3, 1)}
        query |= {"zealots_up": pick(0, 0, 0, 3), "zealots_down": pick(0, 0, 0, 1), "seed": pick(*SEEDS)}
        query |= {"zealots": pick("", "", "", "1:1,5..8:-1"), "opinions": pick("", "", "3..9:1,20:-1")}
        query |= {"update": pick("node", "node", "link", "invasion")}
        query |= {"strokes": pick("", "", "", "0@2..6:up,3.5@9/20..23:down,6@11:zealot_up")}
        query = {name: str(value) for name, value in query.items()}
        if not model_of(query)[2]:
            return query


LARGEST = {"L": "100000", "p": "10", "nu": "10", "topology": "quenched", "zealots_up": "9", "seed": "1"}
EXTREMES = [
    LARGEST | {"rule": "majority"},
    {"L": "99856", "topology": "lattice", "rule": "ising", "seed": "1"},
    {"L": "100000", "topology": "complete", "rule": "nonlinear", "seed": "1"},
    *({"L": "4", "p": "4", "seed": "1", "topology": name} for name in ("annealed", "quenched", "complete")),
]


@pytest.mark.parametrize("cases", [range(first, first + 40) for first in range(0, 160, 40)] + [EXTREMES])
@pytest.mark.long(quick=1)
def test_runs_are_python_s_bit_for_bit(js, cases):
    script = """(query, stops) => {
      const {setup, problems} = read(query), run = new Run(engine, declared, setup), {simulation} = run
      const spins = stops.map((stop) => (run.advance(stop, Infinity, Infinity), simulation.halves.join()))
      const ends = range(64).map((run) => simulation.consensusTime(run))
      return {problems, spins, ends, stuck: String(simulation.stuck)}
    }"""
    for query in (random_query(case) if isinstance(case, int) else case for case in cases):
        (model, options, _), stops = model_of(query), [0, 1, 1500, 20_000]
        theirs, ours = Simulation(model, options["seed"], dated=True), js(query, script, stops)
        painted = PaintedSimulation(theirs, options.get("strokes", ()))
        assert ours["problems"] == [], query
        for stop, text in zip(stops, ours["spins"], strict=True):
            list(painted.slices_to(stop))
            assert np.array_equal(np.fromstring(text, np.int32, sep=",").view(np.uint64), theirs.spins), query
        ends = theirs.consensus_updates()
        assert np.array_equal(ours["ends"], np.where(ends < 0, np.nan, ends / model.L), equal_nan=True), query
        assert ours["stuck"] == str(theirs.stuck), urlencode(query)


def random_page(case):
    """A set-up at a moment. It shows the theory where both pages have the closed form."""
    pick = picker(case)
    if case % 2:
        query = random_query(case) | {"theory": "0", "versus": pick("", "", "seed:2", "noise:0.1")}
        query |= {"versus": ""} if model_of(query)[2] else {}
    else:
        ring = {"L": pick(40, 300, 2500), "p": pick(0, 0.05, 0.3, 2), "nu": pick(1, 2, 5)}
        network = pick(ring, ring, ring, {"topology": pick("lattice", "cubic"), "L": pick(64, 729)})
        crowd = {"topology": "complete", "L": 50, "zealots_up": pick(0, 2), "start": pick("random", "block")}
        query = pick(network, network, network, crowd) | {"noise": pick(0, 0, 0.01), "up_fraction": pick(0.5, 0.3)}
        query |= {"versus": pick("", "", "", "seed:2", "noise:0.1")}
    tab = "compare" if query["versus"] else pick("live", "live", "magnetization")
    query |= {"seed": pick(1, 2, 3), "t": pick(0, 3, 40, 40, 300), "run": pick(1, 7), "tab": tab, "raw": pick(0, 0, 1)}
    return {name: str(value) for name, value in query.items()}


def words_of(values, cards):
    words = {key: values[key] for key in ("status", "outcome", "tally", *(f"{card}_note" for card in cards))}
    return words | {card: [series["label"] for series in values[f"chart:{card}"]["series"]] for card in cards}


ONCE_DIFFERED = "L=300&p=0.3&nu=2&noise=0.01&zealots_up=3&zealots_down=1&start=block&up_fraction=0.3&seed=77&run=5&t=40"


@pytest.fixture(scope="module")
def room():
    return Room(workers=1, network=ONE_WAY)


@pytest.mark.parametrize("case", [*range(40), f"{ONCE_DIFFERED}&theory=0"])
@pytest.mark.long(quick=4)
def test_both_pages_have_the_same_status_line_legends_and_fitted_length(js, room, case):
    query = random_page(case) if isinstance(case, int) else dict(parse_qsl(case))
    cards = COVERED_CHARTS[2:] if query.get("tab") == "magnetization" else COVERED_CHARTS[:2]
    served = Visitor(room, urlencode(query))
    served.settle()
    served.post({"do": "hello"})  # for whole charts
    served.connection.close()
    ours = js(query, "atRest")
    assert (ours["message"], faults_of(ours)) == ("", [])
    assert words_of(ours, cards) == words_of(served.values, cards), urlencode(query)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"nu": 10, "p": 1, "noise": 0.01, "up_fraction": 0.2},
        {"L": 50, "nu": 3},
        {"topology": "lattice", "L": 1600},
        {"topology": "cubic", "L": 512, "noise": 0.1},
        {"topology": "complete", "zealots": "0..9:1", "opinions": "20..400:-1", "noise": 0.001},
    ],
)
def test_the_table_has_the_numbers_of_simulate_and_solve(js, more):
    query = {name: str(value) for name, value in ({"L": 2000, "seed": 7, "t": 30} | more).items()}
    model = model_of(query)[0]
    table = pandas.read_csv(io.BytesIO(js(query, "atRest", ["download_run"])["file:csv"]["text"].encode()))
    n_a, m, correlation = (table[table.quantity == name] for name in ("n_a", "magnetization", "correlation"))
    r = correlation.r.to_numpy(int)
    data, exact = simulate(model, n_a.t, 64, 7, r_max=r.max()), solve(model, n_a.t, r_max=r.max())
    for column, theirs, tolerance in ("value", data, 1e-11), ("theory", exact, 1e-9):
        np.testing.assert_allclose(n_a[column], theirs.n_a, rtol=0, atol=tolerance)
        np.testing.assert_allclose(correlation[column], theirs.correlation[-1].sel(r=r), rtol=0, atol=tolerance)
        assert m[column].iloc[-1] == pytest.approx(theirs.magnetization[-1].item(), abs=tolerance)
    assert set(n_a.theory_is) == {"exact: closed form"}


def test_a_drag_is_one_stroke_in_a_link_that_python_repeats(js):
    query = {"L": "400", "topology": "lattice", "seed": "1", "t": "2", "brush": "up"}
    drag = [["touch", 0, site] for site in range(190, 200)]
    ours = js(query, "atRest", *drag, ["step"], ["set", "brush", "zealot_down"], ["touch", 0, 7], ["step"])
    link = dict(parse_qsl(ours["address"][1:]))
    assert (link["strokes"].count(","), len(parse_strokes(link["strokes"], 400))) == (1, 4)
    n_a = simulate(model_of(link)[0], 4, 64, 1, strokes=link["strokes"], per_run=True).run_n_a
    assert f"n_A = {n_a.values.ravel()[0]:.4f}" in ours["status"]
    assert js(link | {"t": "4"}, "atRest")["status"] == ours["status"]
    changed = js(link | {"t": "4"}, "atRest", ["set", "noise", "0.1"])
    assert "strokes" in changed["undo_note"] and "strokes" not in changed["address"]
    assert js(link | {"t": "4"}, "atRest", ["set", "noise", "0.1"], ["undo"])["address"] == ours["address"]


def test_the_ring_keeps_its_shape_through_other_networks(js):
    query = {"L": "600", "p": "1", "nu": "2", "topology": "scale-free", "seed": "1", "t": "0"}
    to_ring = ["set", "topology", "annealed"], ["set", "L", "800"], ["set", "p", "0.3"]
    away = ["set", "topology", "lattice"], ["set", "network", "scale-free-600-2"], ["set", "seed", "2"]
    fixed = js(query, "atRest", *to_ring, *away)
    assert (fixed["L"], fixed["L_idle"], fixed["graph_note"][-15:]) == ("600", True, "that of seed 1.")
    assert js(query, "atRest", *to_ring, *away, to_ring[0])["address"] == "?L=800&p=0.3&nu=2&topology=annealed&seed=2"


def test_every_lesson_opens_without_a_notice(js, room):
    for lesson in room.lessons.values():
        model, options, declined = model_of(lesson.setup)
        query = dict(parse_qsl(explorer_query(model, options)))
        ours = js(query | {"t": "1"}, "atRest")
        assert (declined, ours["message"], bool(ours["versus"])) == ("", "", "versus" in lesson.setup), lesson.name
        again, chosen, _ = model_of(dict(parse_qsl(ours["address"][1:])))
        assert (settings(again), chosen.get("versus")) == (settings(replace(model)), options.get("versus"))


TYPED = {
    "L": ["10,000", "1e4", "10^3", " 50 ", "100.000", "3", "5", "12.5", "", "0x10", "1 000", "constructor"],
    "p": ["0,1", ".5", "-0", "−1", "11", "0.30000000000000004", "nan", "inf", "6", "1e-7"],
    "NU": ["2", "10", "0", "2.0"],
    "up-fraction": ["0.25", "25%", "1"],
    "Rule": ["Q voter", "MAJORITY", "minority", "__proto__", "Ising"],
    "zealots": ["0:1, 3=-1", "{2: +1}", "4..2:up,5:1", "1:1,1:-1", "900:1", "Ada:1", "1:2", "0:1,"],
    "opinions": ["1:down", "0..3:1,2..6:1", "1"],
    "zealots_up": ["3", "801"],
    "seed": ["18446744073709551615", "18446744073709551616", "-1", "1e3", "007", "1.5"],
    "t": ["12.5", "-1", "1e13"],
    "speed": ["max", "Flat out", "0", "5,000"],
    "theory": ["0", "", "no"],
    "versus": ["topology", "Seed: 3", "p:11", "L", "noise:0,5"],
    "strokes": ["1@2:up", "1@2..3/4:ZEALOT_DOWN 0.5@1:up", "1@9999999:up", "1@2/:up", "up"],
}


def test_an_address_is_read_as_python_reads_it(js):
    script = """(_, queries) =>
      queries.map(read).map(({setup, problems}) => [setups.address(setup).query, setup.t, problems])"""
    picks = map(picker, range(200))
    queries = [{key: pick(*texts) for key, texts in TYPED.items() if pick(True, False)} for pick in picks]
    for query, (written, t, ours) in zip(queries, js({}, script, list(map(urlencode, queries))), strict=True):
        model, options, problems = address.read(query, Model())
        again, chosen, faults = address.read(dict(parse_qsl(written[1:])), Model())
        assert (settings(again), len(ours), faults, t) == (settings(model), len(problems), [], options.get("t", 0)), (
            query
        )
        for name, default in ("seed", 1), ("speed", "auto"), ("theory", True), ("versus", ""), ("strokes", []):
            assert chosen.get(name, default) == options.get(name, default), query
