"""The page says what is going on."""

import numpy as np
import pytest

from voterdash import Model, solve, states
from voterdash.dashboard.sweeps import form as sweep_form


@pytest.mark.parametrize("speed", ["max", "1e6"])
def test_origins_end_when_only_those_of_two_zealots_are_left(visit, speed):
    page = visit(f"L=100&seed=1&zealots_up=2&speed={speed}&color=origin")
    page.settle()
    snapshot = page.session.run.snapshot
    assert snapshot.t == np.ceil(snapshot.consensus_times.max()) and snapshot.origins.survivors[-1] == 2
    assert "Several origins last for ever" in page["outcome"]
    expected = states(Model(L=100, zealots_up=2), snapshot.t, 64, seed=1).origin.values[0, 0]
    assert np.array_equal(snapshot.origins.tags, expected)


def test_origins_go_on_from_an_agreed_start_until_they_have_settled(visit):
    page = visit("L=100&seed=1&zealots=0:1,50:1&up_fraction=1&speed=max&color=origin")
    page.settle()
    end = page.session.run.snapshot.t
    origins = states(page.session.model, [end - 1, end], 64, seed=1).origin.values[:, 0]
    assert [len(set(each)) > 2 for each in origins] == [True, False]


def test_a_trace_goes_once_its_cells_have_scrolled_away(visit):
    page = visit("L=400&p=0&seed=1&trace=5@2&speed=4000&t=300")
    page.settle()
    assert page["trace"]
    page.do("toggle")
    page.until(lambda: not page["trace"])
    page.until(lambda: not page["traced"])
    assert page.session.run.snapshot.rows[0].t > 2


def test_the_end_of_the_estimate_is_named(visit):
    page = visit("L=5000&topology=quenched&seed=1&t=1")
    page.until(lambda: (page["activity_note"] or "").startswith("Estimated"))
    page.do("go_to", "3000")
    page.until(lambda: "The estimate reaches only t = " in page["activity_note"])


def test_a_zealot_outside_the_window_is_counted(visit):
    page = visit("L=2000&zealots=5:1,1500:-1&t=0")
    page.until(lambda: "Outside the window: 1 zealot." in (page["raster_name"] or ""))


def test_the_theory_tab_describes_the_chosen_update(visit):
    assert "is copied by" in visit("network=karate&update=invasion&tab=theory")["theory_rule"]


@pytest.mark.parametrize("query", ["L=2e6", "L=10&nu=6", "zealots_up=2e7", "L=30&nu=10&versus=L:8"])
def test_no_refusal_offers_more_than_the_page_takes(visit, query):
    message = visit(query)["message"]
    assert "not allowed" in message and "10000000" not in message.replace("20000000", "")


def proposed(form, model):
    return sweep_form.propose(sweep_form.suited(sweep_form.BLANK | form, model), model, seed=1, cores=1).experiment


def test_the_sweep_form_suits_the_setup():
    assert proposed({"values": "20 40"}, Model(topology="quenched")).sweep.topologies == ("quenched",)
    assert proposed({}, Model.from_network("karate")).sweep.values == (34,)
    assert proposed({}, Model.from_network("karate", noise=0.1)).sweep.quantity == "steady"
    experiment = proposed({"vary": "zealots_up", "values": "1 2", "independent": "1"}, Model(L=20))
    assert experiment.sweep.independent and experiment.title.endswith("against +1 zealots")


@pytest.mark.parametrize(("name", "text"), [("nonsense", "1"), ("values", "1 " * 501)])
def test_the_sweep_form_keeps_only_its_own_short_fields(name, text):
    with pytest.raises(ValueError, match="field"):
        sweep_form.edited(sweep_form.BLANK, name, text, Model())


def average_at(page, t):
    page.do("go_to", str(t))
    page.settle()
    return page.session.run.time_average.average


@pytest.mark.parametrize(
    "query", ["network=karate&zealots=1:1,34:-1", "L=30&noise=0.05&up_fraction=1&update=invasion&topology=quenched"]
)
@pytest.mark.long
def test_the_mean_over_time_has_honest_errors(visit, query):
    """For each seed, one voter's deviation from the exact mean in units of its error. They are independent."""
    deviations = []
    for seed in range(1, 25):
        page = visit(f"{query}&seed={seed}&color=mean&t=0")
        average = average_at(page, 600)
        exact = solve(page.session.model, np.inf, seed=seed, realizations=64, per_node=True).opinion.values[0]
        wavering = np.flatnonzero(np.abs(exact) < 0.99)  # some hear only a zealot
        voter = wavering[seed % len(wavering)]
        deviations.append((average.values[voter] - exact[voter]) / average.errors[voter])
        page.connection.close()
    assert np.mean(np.square(deviations)) == pytest.approx(1, abs=3 * np.sqrt(2 / 24))


def test_the_mean_over_time_depends_on_the_moment_alone(visit):
    page = visit("network=karate&zealots=1:1,34:-1&seed=5&color=mean&t=0&tab=network")
    first, _, again = (average_at(page, t) for t in (39.74, 900, 39.74))
    assert np.array_equal(first.values, again.values) and first.end <= 39.74
    captions = list(page["graph:graph"]["colors"]["means"])
    assert captions[0].startswith("mean over time, ± 0.") and captions[1:] == ["exact mean", "the side really taken"]
    assert average_at(page, 5) is None


def test_no_mean_over_time_is_offered_without_a_steady_state(visit):
    assert average_at(visit("network=karate&seed=5&color=mean&t=0"), 100) is None
