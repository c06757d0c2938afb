import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from panel.io.state import set_curdoc

from voterdash import Model
from voterdash.dashboard import Dashboard, shared_model
from voterdash.dashboard.shared_model import ModelLink


class Notebook:
    """A dashboard in a cell, and the browser that shows it."""

    def __init__(self, model, room):
        self.page, self.values = Dashboard(model, _room=room).__panel__(), {}
        self.page._send_msg = self.receive
        self.page._handle_msg({"do": "hello"})
        self.settle()
        self.do("toggle")

    def receive(self, text):
        self.frame = json.loads(text)
        self.values |= self.frame["values"]

    def do(self, action, *arguments):
        self.page._handle_msg({"do": action, "with": arguments, "number": 1})
        self.settle(rest=True)

    def settle(self, rest=False):
        while True:
            last = self.frame
            self.page._handle_msg({"do": "ack", "frame": last["number"]})
            if self.frame is last or not rest:
                return


@pytest.fixture
def show(room):
    shown = []
    yield lambda model: shown.append(Notebook(model, room)) or shown[-1]
    for notebook in shown:
        notebook.page._cleanup()


@pytest.mark.slow
def test_a_resting_page_follows_its_model_and_the_model_its_page(show):
    model = Model(L=100)
    first, second = show(model), show(model)
    model.param.update(L=300, p=0.123456789)
    assert (first.values["L"], first.values["p"]) == ("300", "0.123456789")
    second.settle(rest=True)
    first.do("set", "nu", "3")
    assert (model.L, model.nu, second.values["nu"]) == (300, 3, "3")
    first.do("open_lesson", "minority")
    assert (model.L, model.up_fraction) == (200, 0.25)


def test_a_model_too_large_for_the_page_is_left_alone(show):
    model = Model(L=2 * 10**6)
    page = show(model)
    assert model.L == 2 * 10**6
    model.param.update(L=3 * 10**6, p=0.5)
    assert "L = 3000000 is not allowed" in page.values["message"]
    assert (model.L, page.values["L"]) == (3 * 10**6, "800")
    page.settle(rest=True)
    model.L = 500
    assert (page.values["L"], page.values["p"], page.values["message"]) == ("500", "0.5", "")


def test_a_discarded_page_no_longer_follows(show):
    model = Model(L=100)
    page = show(model)
    page.page._cleanup()
    model.L = 200
    assert page.values["L"] == "100"


def test_a_thread_of_the_program_is_not_taken_for_the_viewer_being_answered():
    class Served(Document):
        session_context = "some session"

    document = Served()
    with patch_curdoc(document), set_curdoc(document), ThreadPoolExecutor(1) as thread:
        assert shared_model.current_viewer() is document
        assert thread.submit(shared_model.current_viewer).result() is None


@pytest.fixture
def as_viewer(monkeypatch):
    @contextmanager
    def enter(viewer):
        with monkeypatch.context() as patch:
            patch.setattr(shared_model, "current_viewer", lambda: viewer)
            yield

    return enter


def test_viewers_who_share_a_model_keep_their_own_runs(as_viewer):
    model, ann, bob = Model(L=100), SimpleNamespace(name="ann"), SimpleNamespace(name="bob")
    with as_viewer(ann):
        anns = ModelLink(model)
        anns.write(Model(L=200))
    assert model.L == 200
    with as_viewer(bob):
        bobs = ModelLink(model)
        bobs.write(Model(L=300))
        assert (bobs.opening["L"], model.L) == (100, 100)
        model.p = 0.7  # through pn.Param
    assert (anns.take_changes(), bobs.take_changes()) == ({}, {"p": 0.7})
    model.nu = 2  # the program's own change
    assert anns.take_changes() == bobs.take_changes() == {"nu": 2}
    anns.close()
    bobs.close()
    with as_viewer(SimpleNamespace(name="cy")):
        model.noise = 0.5  # by the app's script
        assert repr(Model(**ModelLink(model).opening)) == repr(Model(L=100, nu=2, noise=0.5))
