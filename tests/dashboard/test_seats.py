import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import panel as pn
import pytest
from IPython.core.interactiveshell import InteractiveShell
from panel.config import _cleanup_panel

from voterdash import Model
from voterdash.dashboard import Dashboard
from voterdash.dashboard.locking import locked_cache
from voterdash.dashboard.session.room import Room, Seat
from voterdash.dashboard.views.formulas import typeset

HELLO = {"do": "hello"}


def together(function, count=6):
    barrier = threading.Barrier(count)

    def call(index):
        barrier.wait()
        return function(index)

    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(call, range(count)))


def test_a_page_that_never_answers_takes_no_seat_and_no_memory(visit):
    room = Room(max_viewers=1, memory_budget=100 * 10**6, workers=1)
    unanswered = [Dashboard(Model(L=10**6), _room=room).__panel__() for _ in range(3)]
    assert not room.full
    assert visit("L=1e6&speed=2", room)["L"] == "1000000"
    assert "The room is full" in unanswered[0].answer(HELLO)
    assert "The room is full" in Dashboard(_room=room).__panel__().object


@pytest.fixture
def shell():
    shell = InteractiveShell.instance()
    pn.extension()
    yield shell
    shell.clear_instance()


def test_discarding_a_cells_output_frees_its_seat(shell):
    room = Room(max_viewers=1, workers=1)
    page = Dashboard(_room=room).__panel__()
    page._repr_mimebundle_()
    page.answer(HELLO)
    assert room.full
    _cleanup_panel(*page._models)  # what JupyterLab asks of Panel
    assert not room.full


def test_running_a_cell_again_frees_its_seat(shell):
    room = Room(max_viewers=1, workers=1)
    shell.parent_header = {"metadata": {"cellId": "first"}}  # as in a Jupyter kernel
    Dashboard(_room=room).__panel__().answer(HELLO)
    shell.events.trigger("pre_run_cell", SimpleNamespace(cell_id="second"))
    assert room.full
    shell.run_cell("pass", cell_id="first")
    assert not room.full


def test_viewers_who_come_together_share_one_scheduler_and_the_seats():
    room = Room(max_viewers=2, workers=1)
    assert len(set(together(lambda _: room.scheduler))) == 1
    assert sum(together(lambda _: room.enter(Seat()))) == 2


def test_formulas_may_be_typeset_from_many_threads():
    formulas = [rf"\frac{{\sqrt{{x_{index} + \nu}}}}{{\sum_k e^{{-k/\xi}}}}" for index in range(6)]
    at_once = together(lambda index: typeset(formulas[index], "together"))
    assert [str(each).replace("together", "alone") for each in at_once] == [typeset(tex, "alone") for tex in formulas]


def test_a_locked_cache_computes_once():
    calls = []

    @locked_cache
    def slow():
        calls.append(time.sleep(0.02))
        return object()

    assert len(set(together(lambda _: slow()))) == len(calls) == 1
