import json
from urllib.parse import parse_qsl

import pytest

from scripts.compile_engine import source_digest
from voterdash import Model
from voterdash.dashboard import address, assets
from voterdash.dashboard.explorer import coverage
from voterdash.dashboard.explorer.page import explorer_on
from voterdash.dashboard.options import STROKE_KEYS
from voterdash.model import settings
from voterdash.slices import finish


def test_the_compiled_kernels_are_those_of_the_source():
    stored = json.loads(assets.read("engine.json"))["source_digest"]
    assert stored == source_digest(), "Run python -m scripts.compile_engine, and commit what it writes."


def test_the_compiled_kernels_name_no_folder_of_the_machine_that_made_them():
    assert b"site-packages" not in (assets.STATIC / "engine.wasm").read_bytes()


def test_every_key_of_an_address_is_covered_or_left_out():
    covered = *coverage.COVERED_PARAMETERS, *coverage.COVERED_OPTIONS, *STROKE_KEYS, "t", "network"
    assert sorted((*covered, *coverage.LEFT_OUT, "format")) == sorted(address.KEYS)


@pytest.mark.parametrize(
    ("values", "versus", "reason"),
    [
        ({"L": 10**5, "topology": "quenched", "rule": "majority", "zealots": "3:1"}, "topology", ""),
        ({"L": 40_000, "topology": "lattice", "p": 0, "rule": "x**2"}, "", ""),
        ({"L": 2000, "topology": "scale-free", "update": "link"}, "", ""),
        ({"L": 10**5 + 1}, "", "The explorer goes up to L = 100000."),
        ({"L": 2001}, "topology:scale-free", "The explorer carries such a network with up to 2000 voters."),
        ({"L": 2000, "topology": "random", "nu": 10, "update": "link"}, "", "This network has too many links for"),
        ({"topology": "quenched", "update": "link"}, "", "The explorer has no link update on a quenched ring."),
    ],
)
def test_it_says_why_it_declines(values, versus, reason):
    said = coverage.why_declined(Model(**values), versus)
    assert said.startswith(reason) if reason else not said


def test_its_query_means_the_same_on_the_served_page():
    model = Model(L=50, rule="q-voter", group=3, noise=1e-7, zealots="1..4:1,9:-1")
    kept = {"seed": 2**64 - 1, "theory": False, "versus": "p:0"}
    query = coverage.explorer_query(model, kept | {"whole_run": True})
    read, options, problems = address.read(dict(parse_qsl(query)), Model())
    assert (settings(read), options, problems) == (settings(model), kept, [])


def test_the_file_is_small_and_plain_ascii_with_the_largest_graphs_in_it():
    model = Model(L=2000, topology="scale-free", nu=10)
    assert not coverage.why_declined(model, "seed:2")
    assert len(finish(explorer_on(model, {"seed": 1, "versus": "seed:2"})).encode("ascii")) < 2.5e6
