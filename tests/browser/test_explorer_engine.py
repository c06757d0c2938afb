"""The explorer's engine, closed form and addresses, each beside Python's. They run in an empty page."""

import io
from urllib.parse import urlencode

import numpy as np
import pandas
import pytest

from voterdash import Model, simulate, theory
from voterdash.analysis.profile import Profile
from voterdash.dashboard import address, assets
from voterdash.dashboard.explorer.page import built
from voterdash.dashboard.frame_keys import faults_of
from voterdash.engine.simulation import Simulation
from voterdash.live.distances import distances_at
from voterdash.live.theory.prediction import predict
from voterdash.model import replace, settings
from voterdash.theory.annealed import annealed_counterpart

pytestmark = pytest.mark.slow

PREPARE = """async ({code, signatures, declared}) => {
  for (const name in modules) if (name.startsWith("explorer/")) Object.assign(window, modules[name])
  Object.assign(window, {declared, engine: await loadEngine(code, signatures), setups: new Setups(declared)})
  window.read = (query) => setups.read(setups.keysOf(query))
  window.texts = (array) => Array.from(array, String)
}"""
SEEDS = 0, 1, 12345, 2**32 - 1, 2**32, 2**53 + 1, 2**64 - 1


@pytest.fixture(scope="module")
def js(browser):
    """Evaluates a function of a query's set-up."""
    with browser.new_context() as context:
        page = context.new_page()
        page.add_script_tag(content=assets.bundle("explorer/source.js"))
        page.evaluate(PREPARE, built())
        yield lambda query, function, *more: page.evaluate(
            f"([query, ...more]) => ({function})(read(query).setup, ...more)", [urlencode(query), *more]
        )


def picker(case):
    rng = np.random.default_rng(case)
    return lambda *options: options[rng.integers(len(options))]


def random_query(case):
    pick = picker(case)
    query = {"L": pick(22, 23, 64, 65, 301, 2500), "p": pick(0, 1e-4, 0.1, 0.77, 4, 10), "nu": pick(1, 1, 2, 3, 10)}
    query |= {"topology": pick("annealed", "quenched"), "rule": pick("voter", "q-voter", "majority")}
    query |= {"group": pick(1, 2, 7, 20), "start": pick("random", "random", "block", "alternating")}
    query |= {"up_fraction": pick(0, 0.1, 0.5, 0.5, 0.73, 1), "noise": pick(0, 0, 0, 1e-3, 0.3, 1)}
    query |= {"zealots_up": pick(0, 0, 3), "zealots_down": pick(0, 0, 1), "zealots": pick("", "", "0:1,5..8:-1")}
    query |= {"opinions": pick("", "", "3..9:1,20:-1"), "seed": pick(*SEEDS)}
    return {name: str(value) for name, value in query.items()}


def model_of(query):
    model, options, problems = address.read(query, Model())
    assert not problems
    return model, options.get("seed")


LARGEST = {"L": "100000", "p": "10", "nu": "10", "topology": "quenched", "zealots_up": "9", "seed": "1"}
TINY = {"L": "4", "p": "4", "seed": "1"}


@pytest.mark.parametrize(
    "query",
    [*map(random_query, range(150)), LARGEST, LARGEST | {"rule": "majority"}, TINY, TINY | {"topology": "quenched"}],
)
def test_keys_graphs_starts_and_spins_are_python_s_bit_for_bit(js, query):
    model, seed = model_of(query)
    theirs, stops = Simulation(model, seed, dated=True), [0, 1, 1500, 40_000]
    script = """(setup, stops) => {
      const simulation = new Simulation(engine, declared, setup, setup.seed), {keys, contacts, halves} = simulation
      const spins = stops.map((stop) => (simulation.advanceTo(stop), halves.join()))
      const lists = [contacts.offsets, contacts.ends, contacts.zealots].map((list) => list.join())
      const ends = range(64).map((run) => simulation.consensusTime(run))
      return {keys: texts(Object.values(keys)), lists, spins, ends, stuck: String(simulation.stuck)}
    }"""
    ours, contacts = js(query, script, stops), theirs.contacts
    assert ours["keys"] == list(map(str, contacts.keys))
    for text, array in zip(ours["lists"], (contacts.offsets, contacts.ends, contacts.zealots), strict=True):
        assert np.array_equal(np.fromstring(text, np.int64, sep=","), array)
    for stop, text in zip(stops, ours["spins"], strict=True):
        theirs.advance_to(stop)
        assert np.array_equal(np.fromstring(text, np.int32, sep=",").view(np.uint64), theirs.spins)
    ends = theirs.consensus_updates()
    np.testing.assert_array_equal(ours["ends"], np.where(ends < 0, np.nan, ends / model.L))
    assert ours["stuck"] == str(theirs.stuck)


@pytest.mark.parametrize("case", range(120))
def test_the_closed_form_is_python_s(js, case):
    pick = picker(case)
    query = {"L": pick(22, 64, 65, 800, 10**5), "p": pick(0, 1e-6, 0.01, 0.1, 2, 10), "nu": pick(1, 2, 3, 5, 9, 10)}
    query |= {"noise": pick(0, 0, 1e-5, 0.1, 1), "up_fraction": pick(0.5, 0.5, 0.2)}
    model, r, t = Model(**query), [0, 1, 2, 7, 11, query["L"] // 2], [0, 1e-3, 0.1, 3, 100, 1e4, 1e7, 1e12]
    script = """(setup, r, times) => {
      const form = new ClosedForm(declared.closed_form, setup)
      return [times.map((t) => form.disagreement(r, t)), form.limit(r), [form.tau, form.xi], form.plateau]
    }"""
    apart, limit, scales, plateau = js(query, script, r, t)
    np.testing.assert_allclose(1 - np.array(apart), theory.correlation(model, r, t), rtol=0, atol=1e-9)
    even = replace(model, up_fraction=0.5)
    np.testing.assert_allclose(limit, theory.stationary_correlation(even, r), rtol=0, atol=1e-9)
    np.testing.assert_allclose(scales, [theory.relaxation_time(model), theory.correlation_length(model)], rtol=1e-9)
    assert plateau == pytest.approx(theory.plateau(model), abs=1e-9)


@pytest.mark.parametrize("case", range(40))
def test_scales_distances_and_the_theory_s_reach_are_python_s(js, case):
    plain = {"start": "random", "zealots": "", "opinions": "", "zealots_up": "0", "zealots_down": "0"}
    model, _ = model_of(query := random_query(case) | (plain if case % 2 else {}))
    script = """(setup) => {
      const known = new Prediction(declared, setup)
      const scales = [known.length, known.plateauTime, known.orderingTime]
      return [scales, known.distancesAt(setup, 500, declared.fit), Boolean(known.annealed), known.whyNone]
    }"""
    (scales, distances, has_theory, why_none), theirs = js(query, script), predict(model)
    np.testing.assert_allclose(scales, [theirs.length, theirs.plateau_time, theirs.ordering_time], rtol=1e-9)
    assert distances == distances_at(model, theirs.length, 500).tolist()
    assert has_theory == bool(annealed_counterpart(model)) != bool(why_none)


@pytest.mark.parametrize("more", [{}, {"nu": 3, "p": 1}, {"topology": "quenched", "noise": 0.01}])
def test_the_table_and_the_fit_are_those_of_simulate(js, more):
    model, seed = model_of(query := {name: str(value) for name, value in ({"L": 2000, "seed": 7} | more).items()})
    script = """(setup) => {
      const run = new Run(engine, declared, setup)
      run.advance(200 * setup.L, 5000, Infinity)
      run.prediction.extend(Infinity)
      run.sampleCorrelation()
      const profile = new Profile(declared.fit, setup, run.distances, run.correlations[0].measured)
      const cards = chartValues("activity", activityChart(run, null), "")
      const frame = {...cards, ...statusOf(run, false), "raster:raster": new RasterSlot().part(run)}
      return [toCsv(run), profile.fit(profile.scatter).xi, frame]
    }"""
    text, xi, frame = js(query, script)
    table = pandas.read_csv(io.BytesIO(text.encode()))
    n_a, correlation = (table[table.quantity == name] for name in ("n_a", "correlation"))
    data, r = simulate(model, n_a.t, 64, seed, r_max=1000), correlation.r.to_numpy(int)
    np.testing.assert_allclose(n_a.value, data.n_a, rtol=1e-13)
    np.testing.assert_allclose(correlation.value, data.correlation[-1].sel(r=r), atol=1e-13)
    np.testing.assert_allclose(n_a.theory, theory.active_bonds(replace(model, topology="annealed"), n_a.t), atol=1e-9)
    assert set(n_a.theory_is) == {"annealed approximation" if "topology" in more else "exact: closed form"}
    profile = Profile(model.L, r, correlation.value.to_numpy())
    assert xi == pytest.approx(profile.fit(profile.signal(model.nu)).xi, rel=1e-9)
    assert faults_of(frame) == []


TYPED = {
    "L": ["10,000", "1e4", "10^3", " 50 ", "100.000", "3", "5", "12.5", "", "0x10", "1 000", "constructor"],
    "p": ["0,1", ".5", "-0", "−1", "11", "0.30000000000000004", "nan", "inf", "6", "1e-7"],
    "NU": ["2", "10", "0", "2.0"],
    "up-fraction": ["0.25", "25%", "1"],
    "Rule": ["Q voter", "MAJORITY", "minority", "__proto__"],
    "zealots": ["0:1, 3=-1", "{2: +1}", "4..2:up,5:1", "1:1,1:-1", "900:1", "Ada:1", "1:2", "0:1,"],
    "opinions": ["1:down", "0..3:1,2..6:1", "1"],
    "zealots_up": ["3", "801"],
    "seed": ["18446744073709551615", "18446744073709551616", "-1", "1e3", "007", "1.5"],
    "t": ["12.5", "-1", "1e13"],
    "speed": ["max", "Flat out", "0", "5,000"],
    "theory": ["0", "", "no"],
}


@pytest.mark.parametrize("case", range(150))
def test_an_address_is_read_as_python_reads_it(js, case):
    pick = picker(case)
    query = {key: pick(*texts) for key, texts in TYPED.items() if pick(True, False)}
    model, options, problems = address.read(query, Model())
    script = "(setup, query) => [setups.address(setup), setup.t, read(query).problems]"
    written, t, ours = js(query, script, urlencode(query))
    again, chosen, faults = address.read(dict(pair.split("=") for pair in written[1:].split("&")), Model())
    assert (settings(again), len(ours), faults, t) == (settings(model), len(problems), [], options.get("t", 0))
    for name, default in ("seed", 1), ("speed", "auto"), ("theory", True):
        assert chosen.get(name, default) == options.get(name, default)
