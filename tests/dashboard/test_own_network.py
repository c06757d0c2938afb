"""A network of one's own: from a file on the page, from the server's command, or from Python."""

import base64
import gzip
import json
import threading

import networkx
import pytest

from tests.dashboard.test_shared_model import Notebook
from voterdash import Model
from voterdash.dashboard import shared_model, upload
from voterdash.dashboard.room import Room
from voterdash.networks.reading import read_bytes

FRIENDS = b"from,to\nAda,Bo\nBo,<b>Cy</b>\n<b>Cy</b>,Di\nDi,Ada\nAda,Ada\nEd,Flo\n"


def drop(page, content, name="friends.csv", piece=20):
    page.do("upload", name, len(content))
    for start in range(0, len(content), piece):
        page.do("upload_piece", start, base64.b64encode(content[start : start + piece]).decode())
    page.until(lambda: not page["upload_note"])


def test_a_file_is_read_in_the_background_and_the_page_says_what_was_changed(visit, monkeypatch):
    threads = []
    monkeypatch.setattr(upload, "read_bytes", lambda *all: threads.append(threading.get_ident()) or read_bytes(*all))
    page = visit("noise=0.1&tab=share")
    drop(page, FRIENDS)
    assert threading.get_ident() not in threads
    assert (page["L"], page["noise"], page["network"], page["upload_name"]) == ("4", "0.1", "own", "friends.csv")
    for words in "friends.csv: 4 nodes and 4 links", "Dropped 1 loop", "2 nodes and 1 link are left out":
        assert words in page["network_note"]
    page.until(lambda: "Model.from_network('friends.csv', noise=0.1)" in page["python"])
    assert "cannot carry" in page["python"]
    assert "cannot carry" in page["file_note"]

    page.do("defaults")
    assert page["L"] == "800"
    page.do("set", "network", "own")
    assert page["L"] == "4"


def test_no_other_viewer_gets_the_file(visit):
    owner = visit()
    drop(owner, FRIENDS)
    for address in owner["address"][1:], "network=own", "topology=custom":
        other = visit(address)
        assert "a link cannot carry" in other["message"]
        other.do("set", "network", "own")
        assert other["L"] == "800"
        assert "friends" not in json.dumps(other.frames)

    # The same links under other names share the exact curves, and nothing else.
    drop(other, b"2 3\n3 1\n1 4\n4 2\n", "square.txt")
    other.until(lambda: other["graph_note"].startswith("All 4") and other.session.run.exact)
    assert other.session.model.network.digest == owner.session.model.network.digest
    assert not any(word in json.dumps(other.frames) for word in ("friends", "Ada"))


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "is empty"),
        (b"a b\n", "needs at least 4"),
        (b"PK\x03\x04 and so on", "damaged workbook"),
        (b"<graphml><graph", "friends.csv"),
        (gzip.compress(b"1 2\n" * 2 * 10**6), "larger than 5 MB"),
    ],
    ids=["empty", "tiny", "workbook", "cut off", "packed"],
)
def test_a_bad_file_is_explained_and_the_run_carries_on(visit, content, says):
    page = visit("L=50")
    run = page.session.run
    drop(page, content, piece=10**5)
    assert says in page["message"]
    assert page.session.run is run


def test_too_large_a_file_is_refused_before_it_is_sent(visit):
    page = visit()
    page.do("upload", "big.csv", upload.MOST_BYTES + 1)
    assert "5 MB" in page["message"]
    assert "--network" in page["message"]
    page.do("upload", "small.csv", 3)
    page.do("upload_piece", 0, base64.b64encode(b"four").decode())
    assert "choose it again" in page["message"]
    assert page["upload_note"] == ""


@pytest.mark.parametrize(("answer", "L"), [("yes", "4"), ("no", "5")])
def test_the_page_asks_whether_a_doubtful_row_is_a_header(visit, answer, L):
    page = visit()
    drop(page, b"hub 1\n1 2\n2 3\n3 4\n4 1\n")
    assert "hub" in page["upload_question"]
    assert "--header" not in page["upload_question"]
    page.do("upload_header", answer)
    page.until(lambda: not page["upload_note"])
    assert (page["L"], page["upload_question"]) == (L, "")


def test_the_servers_network_is_open_to_all_and_its_links_work(visit):
    room = Room(network=read_bytes(FRIENDS, "friends.csv"), workers=1)
    first = visit("network=own&noise=0.5", room)
    second = visit(first["address"][1:], room)
    assert (second["L"], second["noise"], second["message"]) == ("4", "0.5", "")


def test_a_dashboard_and_a_model_from_a_network_follow_each_other(room):
    model = Model.from_network(networkx.petersen_graph(), noise=0.1)
    notebook = Notebook(model, room)
    try:
        assert (notebook.values["L"], notebook.values["message"]) == ("10", "")
        notebook.do("set", "topology", "lattice")
        assert (model.topology, model.L) == ("lattice", 9)
        model.param.update(topology="custom", L=10)
        notebook.settle()
        assert notebook.values["network_note"].startswith("Petersen Graph")
        model.param.update(network=Model.from_network(networkx.path_graph(6)).network, L=6)
        notebook.settle()
        assert notebook.values["L"] == "6"
    finally:
        notebook.page._cleanup()


def test_a_shared_model_forgets_one_viewers_file_before_the_next_arrives(monkeypatch):
    model, first, second = Model(), object(), object()
    monkeypatch.setattr(shared_model, "current_viewer", lambda: first)
    shared_model.ModelLink(model).write(Model(network=read_bytes(FRIENDS, "friends.csv")))
    assert model.L == 4
    monkeypatch.setattr(shared_model, "current_viewer", lambda: second)
    assert shared_model.ModelLink(model).opening["network"] is model.network is None
