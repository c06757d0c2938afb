"""A class's names stay with the teacher. These tests read the bytes that are sent and saved."""

import base64
import http.client
import json
import re
import zlib
from urllib.parse import parse_qsl

import networkx
import numpy as np
import pytest
from bokeh.util.token import get_token_payload
from hypothesis import given
from hypothesis import strategies as st

from tests import setups
from tests.dashboard.conftest import Visitor
from tests.hosting import running_server
from tests.serving.test_lecture import Hall
from tests.serving.test_lecture_networks import shape
from voterdash import Model, simulate, states
from voterdash.cli import main
from voterdash.dashboard.networks.anonymity import Roster, numbered, on_graph
from voterdash.dashboard.session.room import Room
from voterdash.serving.server import _opening

NAMES = [f"{first}{last}" for first in ("Adelheid", "Bartholomew", "Zoraida") for last in ("Quist", "Umber", "Voigt")]
ROWS = [(NAMES[k], NAMES[(k + step) % 9]) for k in range(9) for step in (1, 3)][:-3]
SURVEY = "\n".join(["source,target", *(f"{a},{b}" for a, b in ROWS)]).encode()
SECRETS = re.compile("Adelheid|Bartholomew|Zoraida|First links|advice")


def drop_survey(page):
    page.do("upload", "advice.csv", len(SURVEY))
    page.do("upload_piece", 0, base64.b64encode(SURVEY).decode())


@pytest.fixture
def hall(tmp_path):
    hall = Hall(tmp_path, noise="0.1", seed="3", speed="20")
    hall.early = hall.join()
    drop_survey(hall)
    hall.until(lambda: shape(hall.early))
    yield hall
    hall.lecture.close()


def own_run(hall, phone):
    student = Visitor(Room(network=hall.lecture.network), phone.values["own_address"][1:])
    student.until(lambda: student.session.run.snapshot)
    return student


def saved_text(html):
    """A recording with its frames unpacked."""
    tracks = re.findall(r"eJ[A-Za-z0-9+/]{100,}={0,2}", html[html.index('"tracks"') :])[:3]
    assert len(tracks) == 3
    return html + "".join(zlib.decompress(base64.b64decode(track)).decode() for track in tracks)


def test_no_name_reaches_a_follower_or_their_own_run(hall):
    hall.do("set", "zealots", "2:1")
    for name, value in ("size", "influence"), ("color", "origin"), ("tab", "network"), ("tab", "share"):
        hall.do("set", name, value)
        hall.turn(10)
    hall.do("show_account", "1")
    late = hall.join()
    hall.turn(3)
    student = own_run(hall, late)
    student.do("set", "zealots", "Zoraida:1")
    for tab in "network", "share":
        student.do("set", "tab", tab)
    student.do("download_run")
    assert student.session.model.L == 9
    assert student["file:csv"]
    student.connection.close()
    assert not SECRETS.search(hall.early.everything + late.everything)
    assert not SECRETS.search(json.dumps(student.frames, ensure_ascii=False).replace("“Zoraida”", ""))


def test_the_presenters_page_has_names_and_the_account_only_on_request(hall):
    hall.do("show_reading", "0")
    hall.do("set", "size", "influence")
    hall.until(lambda: hall.values["graph_influential"])

    def on_show():
        return json.dumps({key: value for key, value in hall.values.items() if not key.startswith("upload_")})

    assert not SECRETS.search(on_show())
    hall.do("show_account", "1")
    assert "First links" in hall.values["account"]
    hall.do("show_account", "0")
    assert not SECRETS.search(on_show())


def test_names_are_shown_and_taken_back_while_the_same_run_goes_on(hall):
    hall.do("set", "zealots", "2:1")
    hall.until(lambda: shape(hall.early))
    run, places = hall.lecture._session.run, shape(hall.early)["places"]
    hall.do("show_names", "1")
    hall.until(lambda: shape(hall.early) and shape(hall.early)["names"])
    names, links = shape(hall.early)["names"], shape(hall.early)["links"]
    assert {frozenset((names[a], names[b])) for a, b in links} == set(map(frozenset, ROWS))
    assert names != sorted(names)
    assert hall.values["zealots"] == f"{names[2]}:1"
    assert (hall.lecture._session.run, shape(hall.early)["places"]) == (run, places)
    assert "First links" not in hall.early.everything
    student = own_run(hall, hall.early)
    assert dict(student.session.model.zealots) == {names[2]: 1}
    student.connection.close()

    for leave in ("show_names", "0"), ("set", "topology", "annealed"):
        hall.do("show_names", "1")
        hall.do(*leave)
        late = hall.join()
        hall.turn(3)
        assert late.frames
        assert not SECRETS.search(late.everything)


def test_the_club_keeps_its_numbers(tmp_path):
    hall = Hall(tmp_path, network="karate")
    phone = hall.join()
    hall.until(lambda: shape(phone))
    assert shape(phone)["names"] == [str(member) for member in range(1, 35)]
    hall.lecture.close()


def test_the_numbers_say_nothing_of_the_alphabet():
    graph = Model.from_network(networkx.relabel_nodes(networkx.path_graph(2000), "voter {:04}".format)).network
    assert abs(np.corrcoef(numbered(graph).shuffle, np.arange(2000))[0, 1]) < 4 / np.sqrt(2000)


@given(setups.models(30, ["custom"]), st.integers(0, 99))
def test_a_seed_gives_the_same_run_under_other_numbers(model, seed):
    hidden = on_graph(model, numbered(model.network))
    ours, theirs = (states(each, [0, 1, 9], 64, seed).spin.values for each in (model, hidden))
    assert np.array_equal(theirs[:, :, hidden.network.shuffle], ours)
    assert simulate(hidden, 9, 64, seed).n_a.item() == simulate(model, 9, 64, seed).n_a.item()


@pytest.mark.parametrize("with_names", [False, True])
def test_a_servers_network_is_numbered_for_its_viewers_unless_names_are_asked_for(tmp_path, with_names):
    (path := tmp_path / "advice.csv").write_bytes(SURVEY)
    network = Model.from_network(path).network
    opening, shown = _opening({"zealots": "ZoraidaQuist:1"}, network, True, with_names)
    room = Room(network=shown)
    visitor = Visitor(room, "&".join(f"{key}={text}" for key, text in opening.items()))
    visitor.until(lambda: (visitor["graph:graph"] or {}).get("shape"))
    as_read = Roster(network).undisguised(visitor.session.model)
    assert dict(as_read.zealots) == {"ZoraidaQuist": 1}
    assert dict(parse_qsl(visitor["address"][1:]))["network"] == opening["network"]
    visitor.connection.close()
    assert ("Zoraida" in json.dumps(visitor.frames)) == with_names
    assert "First links" not in json.dumps(visitor.frames)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--names"]])
def test_a_recording_has_names_only_on_request_and_never_the_account(tmp_path, flags):
    (path := tmp_path / "advice.csv").write_bytes(SURVEY)
    setup = ["--network", str(path), "--zealots", "ZoraidaQuist:1", "--t-max", "3"]
    assert main(["record", *setup, *flags, "--out", str(tmp_path / "run.html")]) == 0
    text = saved_text((tmp_path / "run.html").read_text())
    assert "AdelheidQuist" in text if flags else not SECRETS.search(text)
    assert "First links" not in text


@pytest.mark.slow
def test_a_recording_from_ones_own_page_is_numbered_too():
    page = Visitor(Room(), "seed=1")
    drop_survey(page)
    page.until(lambda: page.session.model.kind.is_given)
    page.do("set", "zealots", "ZoraidaQuist:1")
    page.do("set", "versus", "zealots:AdelheidQuist:1")
    page.do("record", ".html")
    page.until(lambda: page["file:recording"])
    page.connection.close()
    assert not SECRETS.search(saved_text(base64.b64decode(page["file:recording"]["base64"]).decode()))


@pytest.mark.slow
def test_the_pages_token_holds_no_cookie():
    with running_server() as site:
        connection = http.client.HTTPConnection("127.0.0.1", site.port)
        connection.request("GET", "/app", headers={"Cookie": "voterdash-presenter-1=secret"})
        with connection.getresponse() as response:
            payload = get_token_payload(re.search(r'"token": ?"([^"]+)"', response.read().decode())[1])
    assert "Host" in payload["headers"]
    assert "secret" not in json.dumps(payload)
