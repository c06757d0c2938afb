"""Origins run forwards and lineages backwards, so each checks the other. The spins check both."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.checks import assert_mean
from tests.setups import models
from voterdash import Model, solve
from voterdash.engine.lineages import Cell, trace_back
from voterdash.engine.origins import OriginSimulation
from voterdash.engine.simulation import Simulation, Stroke
from voterdash.topologies import KINDS


def traced(*arguments, **options):
    steps = trace_back(*arguments, **options)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@given(models(30, list(KINDS)), st.integers(0, 63), st.data())
def test_a_lineage_keeps_one_opinion_and_ends_at_its_origin(model, run, data):
    L, last = model.L, 8 * model.L
    sites, moments = st.integers(0, L - 1), st.integers(0, last)
    stroke = st.builds(Stroke, sites, st.integers(1, 3), st.booleans(), st.booleans(), st.just(False))
    strokes = sorted(data.draw(st.lists(st.tuples(moments, stroke), max_size=3)), key=lambda each: each[0])
    simulation = OriginSimulation(Simulation(model, 2, dated=True), run)
    contacts, spins, origins = simulation.contacts, [], []
    for updates in range(last + 1):
        simulation.advance_to(updates)
        for stroke in (stroke for when, stroke in strokes if when == updates):
            simulation.paint(stroke)
        spins.append(simulation.spins >> np.uint64(run) & np.uint64(1))
        origins.append(simulation.origins.copy())

    cells = data.draw(st.lists(st.builds(Cell, sites, moments), min_size=2, max_size=2))
    trace = traced(contacts, run, cells, range(last), strokes)
    for cell, lineage in zip(cells, trace.lineages, strict=True):
        origin, end = origins[cell.updates][cell.site], lineage.end
        assert sorted(lineage.path) == list(range(end.updates, cell.updates + 1))
        assert len({(spins[n][site], origins[n][site]) for n, (site, _) in lineage.path.items()}) == 1
        if origin < 0:
            assert lineage.cause == "brush"
        elif origin >= L:
            assert (lineage.cause, end.updates) == ("coin toss", origin - L + 1)
        else:
            assert end == (origin, 0)
    one, other = ({(n, site) for n, (site, _) in lineage.path.items()} for lineage in trace.lineages)
    assert trace.meeting == (Cell(*max(one & other)[::-1]) if one & other else None)
    assert traced(contacts, run, cells, (), strokes).meeting == trace.meeting


def test_two_lineages_meet_as_often_as_two_voters_are_correlated():
    model, met, shortcuts = Model(L=100, p=0.3), [], []
    for seed in range(400):
        trace = traced(Simulation(model, seed).contacts, 9, [Cell(99, 2000), Cell(2, 2000)], local_steps=[1, 99])
        met.append(trace.meeting is not None)
        shortcuts.append(trace.lineages[0].shortcuts)
    assert_mean(np.array(met, float), solve(model, 20).correlation.sel(r=3).item())
    assert_mean(shortcuts, 20 * model.kind.ring_part[1])


def test_a_run_goes_on_until_its_origins_agree_and_dates_that():
    start = Simulation(Model(L=30, up_fraction=1), 1, dated=True)
    simulation = OriginSimulation(start, 7)
    assert start.finished
    assert not simulation.finished
    simulation.advance_to(10**12)
    simulation.rewind_to_end()
    assert simulation.end_of(7) == simulation.updates
    for updates, left in (simulation.updates - 1, 2), (simulation.updates, 1):
        again = OriginSimulation(start, 7)
        again.advance_to(updates)
        assert len(set(again.origins)) == left
