"""A class's names stay with the teacher. These tests read the bytes that are sent and saved."""

import base64
import http.client
import json
import random
import re
import zlib
from urllib.parse import parse_qsl

import networkx
import numpy as np
import pytest
from bokeh.util.token import get_token_payload

from tests.dashboard.conftest import Visitor
from tests.hosting import running_server
from tests.serving.test_lecture import Hall
from tests.serving.test_lecture_networks import shape
from voterdash import Model
from voterdash.cli import main
from voterdash.dashboard.networks.anonymity import Numbering, Roster
from voterdash.dashboard.options import TABS
from voterdash.dashboard.session.room import Room
from voterdash.engine.strokes import parse_strokes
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
    assert shape(hall.early)["names"] == list("012345678")
    hall.do("show_names", "1")
    hall.until(lambda: shape(hall.early) and shape(hall.early)["names"][0] != "0")
    names, links = shape(hall.early)["names"], shape(hall.early)["links"]
    assert {frozenset((names[a], names[b])) for a, b in links} == set(map(frozenset, ROWS))
    assert names != sorted(names)
    assert hall.values["zealots"] == f"{names[2]}:1"
    assert (hall.lecture._session.run, shape(hall.early)["places"]) == (run, places)
    assert "First links" not in hall.early.everything
    assert names[2] in hall.early.values["setup"]
    hall.do("set", "size", "influence")
    hall.until(lambda: names[2] in hall.early.values["graph_influential"])
    student = own_run(hall, hall.early)  # which outlasts the presenter's choice, and so has numbers
    assert dict(student.session.model.zealots) == {2: 1}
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
    assert abs(np.corrcoef(np.argsort(Numbering(graph).labelled.names), np.arange(2000))[0, 1]) < 4 / np.sqrt(2000)


@pytest.mark.parametrize("directed", [False, True])
def test_the_audience_gets_the_same_graph_whoever_sits_where(directed):
    """So nothing that follows from it and the seed, such as the run, can tell who is who."""
    friends, chance = networkx.gnm_random_graph(14, 30, seed=1, directed=directed), random.Random(1)
    digests = set()
    for _ in range(20):
        seating = dict(enumerate(chance.sample("ABCDEFGHIJKLMN", 14)))
        graph = Model.from_network(networkx.relabel_nodes(friends, seating), directed=directed).network
        digests.add(Numbering(graph).numbered.digest)
    assert len(digests) == 1


def presenter_s_action(chance):
    voter = chance.choice([*NAMES, *"012345678"])
    return chance.choice(
        [
            ("show_names", "1"),
            ("show_names", "1"),
            ("show_account", chance.choice("01")),
            ("set", chance.choice(["zealots", "opinions"]), f"{voter}:1"),
            ("set", "zealots", f"{chance.choice(NAMES)}:-1"),
            ("set", "versus", chance.choice(["", "seed:2", f"zealots:{voter}:-1", "update:link"])),
            ("set", "tab", chance.choice(TABS)),
            ("set", *chance.choice([("size", "influence"), ("color", "origin"), ("color", "mean"), ("trace", "1@0")])),
            ("set", *chance.choice([("topology", "annealed"), ("network", "own"), ("network", "own")])),
            ("set", "brush", "zealot_up"),
            ("touch", 0, chance.randrange(9)),
            ("pin",),
            ("pin",),
            ("sweep",),
            ("reading_option", "directed", chance.choice(["no", "forward"])),
            (chance.choice(["undo", "restart", "toggle", "new_seed", "erase_strokes"]),),
        ]
    )


def what_late_joiners_get(hall):
    """On every tab."""
    everything = ""
    for tab in TABS:
        hall.do("set", "tab", tab)
        late = hall.join()
        hall.turn(2)
        assert late.frames
        hall.lecture.broadcast.followers.remove(late)
        everything += late.everything
    return everything


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.long(quick=1)
def test_while_names_are_off_nothing_holds_one_whatever_the_presenter_did_before(hall, seed):
    chance, was_named = random.Random(seed), False
    for name, text in ("vary", "nothing"), ("measure", "steady"), ("realizations", "64"):
        hall.do("form", name, text)
    for _ in range(3):
        for _ in range(20):
            hall.do(*presenter_s_action(chance))
        was_named |= bool(SECRETS.search(hall.early.everything))
        hall.do("show_names", "0")
        assert not SECRETS.search(what_late_joiners_get(hall))
    assert was_named
    if seed == 0:  # a recording takes seconds
        hall.do("set", "network", "own")
        hall.do("record", ".html")
        hall.until(lambda: "file:recording" in hall.values)
        assert not SECRETS.search(saved_text(base64.b64decode(hall.values["file:recording"]["base64"]).decode()))


def test_a_pin_and_a_sweep_s_command_have_names_only_while_those_are_shown(hall):
    hall.do("reading_option", "directed", "forward")
    hall.until(lambda: hall.lecture.network.directed)
    for action in ("show_names", "1"), ("set", "zealots", "ZoraidaQuist:1"), ("set", "tab", "compare"):
        hall.do(*action)
    hall.until(lambda: hall.lecture._session.run.correlation(steady=True))
    for action in ("pin",), ("form", "vary", "nothing"), ("form", "measure", "steady"), ("form", "realizations", "64"):
        hall.do(*action)
    hall.do("sweep")
    hall.do("set", "tab", "experiments")
    hall.until(lambda: hall.values.get("has_findings"))
    assert "ZoraidaQuist" in hall.values["pins"]
    assert re.search("--zealots ZoraidaQuist:1 .*--network advice.csv --directed ", hall.values["caption"])
    hall.do("show_names", "0")
    number = hall.values["zealots"].removesuffix(":1")
    assert f"zealot at {number}," in hall.values["pins"]
    assert re.search(f"--zealots NAME_OF_{number}:1 .*--network FILE --directed ", hall.values["caption"])
    assert not SECRETS.search(what_late_joiners_get(hall))
    hall.do("set", "tab", "share")
    assert "other runs" in hall.values["python_note"]


def test_a_numbered_network_keeps_no_word_of_how_it_was_read(tmp_path):
    (path := tmp_path / "advice.csv").write_bytes(SURVEY)
    graph = Model.from_network(path, columns=("source", "target"), directed="reverse").network
    assert dict(Numbering(graph).numbered.options) == {"columns": ("COLUMNS",), "directed": "reverse"}


def test_the_presenter_s_link_opens_the_same_run_for_whoever_has_the_file(hall):
    hall.do("set", "zealots", "2:1")
    page = Visitor(Room(), hall.values["address"][1:])
    drop_survey(page)
    page.until(lambda: page.session.model.kind.is_given)
    page.connection.close()
    assert (page.session.model.network, page["zealots"]) == (hall.lecture.network, "2:1")


def test_a_link_to_a_class_that_format_5_numbered_opens_the_run_that_it_had(tmp_path):
    (path := tmp_path / "advice.csv").write_bytes(SURVEY)
    page = Visitor(Room(), "network=file-fc0296f2f8&format=5&zealots=3:1&seed=3&strokes=2@5:down&t=3")
    drop_survey(page)
    page.until(lambda: page.session.model.kind.is_given)
    page.settle()
    model, strokes = Model.from_network(path, zealots={"ZoraidaQuist": 1}), "2@1:down"
    assert (dict(page.session.model.zealots), page.session.strokes) == (
        {"ZoraidaQuist": 1},
        {"strokes": parse_strokes(strokes, 9)},
    )
    assert page.session.model.network == model.network
    page.connection.close()


@pytest.mark.parametrize("with_names", [False, True])
def test_a_servers_network_is_numbered_for_its_viewers_unless_names_are_asked_for(tmp_path, with_names):
    (path := tmp_path / "advice.csv").write_bytes(SURVEY)
    network = Model.from_network(path).network
    opening, shown = _opening({"zealots": "ZoraidaQuist:1"}, network, True, with_names)
    room = Room(network=shown)
    visitor = Visitor(room, "&".join(f"{key}={text}" for key, text in opening.items()))
    visitor.until(lambda: (visitor["graph:graph"] or {}).get("shape"))
    as_read, _ = Roster(network).undisguised(visitor.session.model, {})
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
@pytest.mark.long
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
