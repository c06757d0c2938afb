import itertools
import time
import weakref
from types import SimpleNamespace

import pytest

from tests.live.test_paced_simulation import wait_until
from voterdash.live.scheduling.scheduler import Owner, Scheduler
from voterdash.live.theory.solver import Problem, Solver


class Budget(dict):
    def reserve_shared(self, holder, size):
        self[id(holder)] = size
        return True


@pytest.fixture
def solver():
    budget = Budget()
    solver = Solver(Scheduler(1), budget)
    solver.held = lambda: sum(budget.values())
    return solver


def endless():
    for count in itertools.count(1):
        time.sleep(0.001)
        yield count


def stands_still(solving):
    time.sleep(0.05)
    before = solving.curves
    time.sleep(0.1)
    return solving.curves == before


def test_work_is_paid_by_those_who_watch_and_stops_without_them(solver):
    viewers = [SimpleNamespace(watching=False) for _ in range(3)]
    subscriptions = [solver.subscribe(Problem("key", endless, 100), Owner(), viewer) for viewer in viewers]
    solving = subscriptions[0].solving
    assert (stands_still(solving), solving.curves, solver.held()) == (True, None, 100)
    viewers[0].watching = viewers[1].watching = True
    solving.wake()
    wait_until(lambda: (solving.curves or 0) > 20)
    viewers[0].watching = viewers[1].watching = False
    assert stands_still(solving)
    now = time.monotonic()
    first, second, third = (subscription.owner.load(now) for subscription in subscriptions)
    assert (first > 0, first, third) == (True, pytest.approx(second), 0)


def test_the_last_to_leave_ends_the_work_and_frees_its_memory(solver):
    subscriptions = [
        solver.subscribe(Problem("key", endless, 100), Owner(), SimpleNamespace(watching=True)) for _ in range(2)
    ]
    solving = weakref.ref(subscriptions[0].solving)
    subscriptions.pop().release()
    seen = solving().curves
    wait_until(lambda: solving().curves != seen)
    subscriptions.pop().release()
    assert solver.held() == 0
    wait_until(lambda: solving() is None)


@pytest.mark.parametrize("divisor", [1, 0])
def test_work_that_ends_or_fails_frees_its_memory(solver, divisor):
    problem = Problem("key", lambda: (1 / each for each in [divisor]), 100)
    solving = solver.subscribe(problem, Owner(), SimpleNamespace(watching=True)).solving
    wait_until(lambda: solving.done or solving.error)
    assert (solver.held(), solving.done) == (0, bool(divisor))
