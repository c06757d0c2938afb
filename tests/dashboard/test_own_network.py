"""A network of one's own: from a file on the page, from the server's command, or from Python."""

import base64
import gzip
import json
import threading

import networkx
import pytest

from tests.dashboard.test_shared_model import Notebook
from tests.networks.writers import workbook
from voterdash import Model
from voterdash.dashboard import shared_model
from voterdash.dashboard.session.room import Room
from voterdash.dashboard.upload import upload
from voterdash.networks.reading import read_bytes, read_network

FRIENDS = b"from,to\nAda,Bo\nBo,<b>Cy</b>\n<b>Cy</b>,Di\nDi,Ada\nAda,Ada\n"
CALLS = b"from,to,about,weight\na,b,<i>,1\nb,c,a,2\nc,d,b,3\nd,a,c,4\n"
CALLED_BACK = [
    (one, other, {"weight": n + 1}) for n, (one, other) in enumerate(zip(["<i>", *"abc"], "abcd", strict=True))
]


def drop(page, content, name="friends.csv", piece=20):
    page.do("upload", name, len(content))
    for start in range(0, len(content), piece):
        page.do("upload_piece", start, base64.b64encode(content[start : start + piece]).decode())
    page.until(lambda: not page["upload_note"])


def change(page, *intent):
    page.do(*intent)
    page.until(lambda: not page["upload_title"].startswith("Reading"))


def test_a_file_is_read_in_the_background_and_the_page_says_what_was_changed(visit, monkeypatch):
    threads = []
    monkeypatch.setattr(upload, "read_bytes", lambda *all: threads.append(threading.get_ident()) or read_bytes(*all))
    page = visit("noise=0.1&tab=share")
    drop(page, FRIENDS + b"Ed,Flo\n")
    assert (page["L"], page["upload_has_part"]) == ("6", True)
    change(page, "reading_option", "largest", "1")
    assert threading.get_ident() not in threads
    assert (page["L"], page["noise"], page["network"], page["upload_name"]) == ("4", "0.1", "own", "friends.csv")
    for words in "friends.csv: 4 nodes and 4 links", "Dropped 1 loop", "2 nodes and 1 link are left out":
        assert words in page["network_note"]
    page.until(lambda: "Model.from_network('friends.csv', part='largest', noise=0.1)" in page["python"])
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
        (b"*Vertices 2\n*Edges\n1 2\n", "needs at least 4"),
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


@pytest.mark.parametrize(("answer", "L"), [("0", "4"), ("1", "5")])
def test_the_page_asks_whether_a_doubtful_row_is_a_header(visit, answer, L):
    page = visit()
    drop(page, b"hub 1\n1 2\n2 3\n3 4\n4 1\n")
    assert "hub" in page["upload_choices"]
    assert "--header" not in page["upload_problem"] + page["upload_choices"]
    change(page, "reading_choice", answer)
    assert (page["L"], page["upload_problem"], page["upload_header"]) == (L, "", answer == "0")


def test_columns_and_header_are_changed_without_sending_the_file_again(visit):
    page = visit()
    drop(page, CALLS)
    assert [page[f"upload_role_{column}"] for column in range(4)] == ["node", "neighbour", "", ""]
    assert "&lt;i&gt;" in page["upload_rows"]
    change(page, "reading_role", "1", "")
    assert "choose the column" in page["upload_problem"]
    change(page, "reading_role", "2", "neighbour")
    assert (page["L"], page["upload_problem"]) == ("5", "")
    assert page.session.model.network.names == ("<i>", "a", "b", "c", "d")

    change(page, "reading_option", "largest", "1")
    change(page, "reading_option", "header", "0")
    assert "1 link are left out" in page["network_note"]
    page.do("show_reading", "0")
    assert (page["upload_open"], page["upload_may_open"]) == (False, True)
    page.do("set", "network", "karate")
    assert not page["upload_may_open"]


@pytest.mark.parametrize("leaving", [("set", "network", "karate"), ("set", "topology", "quenched"), ("defaults",)])
def test_the_reading_form_closes_on_moving_to_another_network(visit, leaving):
    page = visit()
    drop(page, FRIENDS)
    page.do("set", "noise", "0.1")
    assert page["upload_open"]
    page.do(*leaving)
    assert not page["upload_open"]
    page.do("set", "network", "own")
    page.do("show_reading", "1")
    assert page["upload_open"]


def test_a_reading_that_fails_leaves_the_run_and_can_be_undone(visit):
    page = visit()
    drop(page, CALLS.replace(b",4", b",inf"))
    run = page.session.run
    change(page, "reading_option", "weights", "1")
    assert "line 5" in page["upload_problem"]
    assert (page.session.run, page["upload_has_weights"]) == (run, True)
    change(page, "reading_option", "weights", "0")
    assert page["upload_problem"] == ""


def test_weights_and_directions_are_offered_and_travel_in_links_and_python(visit, tmp_path, monkeypatch):
    page = visit("tab=share")
    drop(page, CALLS)
    assert page["upload_has_weights"]
    change(page, "reading_option", "weights", "1")
    change(page, "reading_option", "directed", "reverse")
    change(page, "reading_role", "2", "neighbour")
    change(page, "reading_role", "1", "")
    network = page.session.model.network
    assert network == read_network(networkx.DiGraph(CALLED_BACK), weights=True, directed=True)

    page.until(lambda: "columns=(1, 3)" in page["python"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "friends.csv").write_bytes(CALLS)
    exec(page["python"].partition("updates =")[0], made := {})
    assert made["model"].network == network

    other = visit(page["address"][1:])
    drop(other, CALLS)
    assert (other.session.model.network, other["upload_directed"]) == (network, "reverse")
    drop(other, CALLS + b"a,c,c,9\n")
    assert other.session.model.network.weights is None


def test_a_link_from_before_the_defaults_changed_gives_its_old_network(visit):
    content = b"Name,Friend 1,Friend 2\na,b,c\nb,c,\nc,d,a\nd,a,\ne,f,\nf,,\n"
    old = read_bytes(b"a b\na c\nb c\nc d\nd a\n", "old.txt")
    page = visit(f"network=file-{old.digest[-10:]}")
    drop(page, content)
    assert page.session.model.network == old
    assert "directed.no" in page["address"] and "part.largest" in page["address"]


def test_changing_the_sheet_forgets_the_columns_and_keeps_the_other_settings(visit):
    page, rows = visit(), [line.split(",") for line in CALLS.decode().splitlines()]
    drop(page, workbook(Spring=rows, Autumn=rows[:-1]), "calls.xlsx", piece=10**5)
    assert "4 nodes and 3 links" in page["upload_choices"]
    change(page, "reading_choice", "0")
    change(page, "reading_option", "directed", "reverse")
    change(page, "reading_role", "2", "neighbour")
    change(page, "reading_role", "1", "")
    change(page, "reading_option", "layout", "adjacency")
    change(page, "reading_option", "sheet", "Autumn")
    expected = {"layout": "adjacency", "sheet": "Autumn", "directed": "reverse"}
    assert dict(page.session.model.network.options) == expected
    assert "Autumn" not in page["address"]
    change(page, "reading_reset")
    assert "Spring" in page["upload_choices"]


def test_the_form_shows_the_reading_in_effect_and_a_link_keeps_changes_to_it(visit):
    rows = ["ID;Start;End;Email;Language;Имя;Друзья?", "Иван;Мария, Ольга", "Мария;Сергей", "Ольга;Иван, Сергей"]
    content = "\n1;9:00;9:01;anonymous;ru;".join(rows).encode("cp1251")
    page = visit()
    drop(page, content)
    shown = [page[f"upload_{name}"] for name in ("delimiter", "name_separator", "encoding", "layout", "directed")]
    assert shown == ["semicolon", "comma", "cp1251", "adjacency", ""]
    assert page["upload_rows"].startswith('<tr><th class="used">Имя</th><th class="used">Друзья?</th><th>ID')
    for option in ("directed", "forward"), ("name_separator", "nothing"), ("encoding", "cp1252"):
        change(page, "reading_option", *option)
    assert page["L"] == "6"
    other = visit(page["address"][1:])
    drop(other, content)
    assert other.session.model.network == page.session.model.network


def test_words_for_nobody_are_typed_in_and_stay_out_of_the_address(visit):
    page = visit()
    drop(page, FRIENDS + b"Bo,away\nDi,off sick\n")
    change(page, "reading_option", "missing_words", "Away; off sick")
    assert (page["L"], page["upload_missing_words"]) == ("4", "Away, off sick")
    assert "Away" not in page["address"]
    change(page, "reading_option", "missing_words", "")
    assert page["L"] == "6"


def test_a_link_from_when_negative_entries_were_links_gives_its_network(visit):
    content = CALLS + b"a,c,c,-1\n"
    old = read_bytes(content.replace(b"-", b""), "old.csv")
    page = visit(f"network=file-{old.digest[-10:]}")
    drop(page, content)
    assert (page.session.model.network, page["upload_keep_negative"]) == (old, True)


def test_a_reading_stops_when_its_viewer_leaves(visit, monkeypatch):
    started, left, over, graphs = threading.Event(), threading.Event(), threading.Event(), []

    def read_after_leaving(*arguments):
        started.set()
        left.wait(30)
        try:
            graphs.append(read_bytes(*arguments))
        finally:
            over.set()

    monkeypatch.setattr(upload, "read_bytes", read_after_leaving)
    page = visit()
    page.do("upload", "friends.csv", len(FRIENDS))
    page.do("upload_piece", 0, base64.b64encode(FRIENDS).decode())
    assert started.wait(30)
    page.connection.close()
    left.set()
    assert over.wait(30) and not graphs


def test_the_karate_clubs_weights_are_offered_too(visit):
    page = visit("network=karate")
    page.do("weigh_sample", "1")
    again = visit(page["address"][1:])
    assert again.session.model.network.weights.sum() == 2 * networkx.karate_club_graph().size("weight")
    assert (again["network"], again["upload_sample_weights"]) == ("karate", True)


@pytest.mark.parametrize("leaving", [("show_reading", "0"), ("set", "network", "karate")])
def test_a_file_takes_memory_only_while_it_is_of_use(visit, monkeypatch, leaving):
    page, reserved = visit(), {}
    monkeypatch.setattr(page.session.room, "reserve", lambda seat, purpose, size: reserved.update({purpose: size}))
    drop(page, b"a b\n")
    assert ("needs at least 4" in page["upload_problem"], reserved["upload"]) == (True, 4)
    page.do(*leaving)
    assert reserved["upload"] == 0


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


def test_a_file_that_is_only_announced_takes_no_memory(visit):
    page = visit()
    page.do("upload", "never.csv", 5 * 10**6)
    assert not page.session.seat.held.get("upload")


def test_a_file_that_stops_arriving_lapses_and_frees_its_memory(visit, monkeypatch):
    monkeypatch.setattr(upload, "LAPSE_SECONDS", 0.2)
    page = visit("L=50")
    page.do("upload", "slow.csv", 100)
    page.do("upload_piece", 0, base64.b64encode(b"a,b\n").decode())
    assert page.session.seat.held["upload"] == 4
    page.until(lambda: not page.session.seat.held["upload"])
    page.do("dismiss")
    assert page["upload_note"] == "slow.csv stopped arriving. Please choose it again."
