"""The reader proposes, and the user confirms: options are obeyed, and a question offers the right reading."""

import shlex
import string
from argparse import ArgumentParser
from itertools import pairwise, product
from random import Random

import networkx
import numpy as np
import pandas
import pytest

from voterdash.cli import network_file
from voterdash.networks.options import AmbiguousFile, ReadOptions, as_flags
from voterdash.networks.reading import read_network

from . import tables
from .test_file_layouts import lines, links
from .test_reading import CSV, KITE, named_links, read, readings
from .test_reading_weights import LISTENING, matrix_of

TWICE = 'Time,Name,Friends? / 9:00,a,"b, c" / 9:01,b,c / 9:02,c,d / 9:03,d, / 9:04,e,"a, b" / 9:05,A,d'


@pytest.mark.parametrize("kind", tables.KINDS)
@pytest.mark.long(quick=5)
def test_a_random_table_is_read_back_or_asked_about(kind):
    cases = [kind(Random(seed)) for seed in range(6)]
    outcomes = [tables.outcome(case) for case in cases]
    assert set(outcomes) <= {"right", "asked"}
    assert sum(outcome == "asked" and case.is_ordinary for case, outcome in zip(cases, outcomes, strict=True)) <= 1


CHOICES = "Name,Friend 1,Friend 2 / Al,Bo,Cy / Bo,Cy,Di / Cy,Al,Ed / Di,{0}, / Ed,{0}, / Flo,Al,Bo"


@pytest.mark.parametrize(
    ("content", "reason", "answer", "expected"),
    [
        ("Name,Asks,Likes / a,b,c / b,c,d / c,a,e / d,e,b", "column 3 “Likes”", {"columns": (1, 3)}, "a-c b-d c-e"),
        ("hub 1 / 1 2 / 2 3 / 3 4 / 4 1", "Is it a header", {"header": True}, "1-2 2-3 3-4 4-1"),
        ("from,to,late / a,b,0 / b,c,1 / c,d,1 / a,b,0", "0 in column 3", {"keep_zeros": True}, "a-b b-c c-d"),
        (CHOICES.format("Away"), "“Away”", {"missing": ("Away",)}, "Al-Bo Al-Cy Bo-Cy Bo-Di Cy-Ed Flo-Al Flo-Bo"),
        ("Id,F1,F2 / 1,2,3 / 2,3,0 / 3,4,1 / 4,0,0 / 5,0,0", "“0”", {"missing": ("0",)}, "1-2 1-3 2-3 3-4"),
        ("from,to / Al,Bo / Bo,Cy / Group B, / Cy,Di", "“Group B”", {"missing": ("Group B",)}, "Al-Bo Bo-Cy Cy-Di"),
        ("US,CA / CA,MX / ZA,NA / US,ZA", "“NA” among", {"missing": False}, "US-CA CA-MX US-ZA ZA-NA"),
        ("author,paper / 1,1 / 1,2 / 2,2 / 3,2 / 3,4 / 4,2", "two kinds", {"two_mode": False}, "1-2 2-3 3-4 2-4"),
    ],
)
def test_a_failed_check_is_the_reason_of_a_question(content, reason, answer, expected):
    with pytest.raises(AmbiguousFile) as asked:
        read(lines(content), directed=False)
    assert reason in asked.value.doubt
    assert answer in [offered for _, offered in asked.value.choices]
    assert named_links(read(lines(content), directed=False, **answer)) == links(expected)


@pytest.mark.parametrize(
    ("content", "offered"),
    [
        ("3 6 3 / 1 4 2 / 2 4 2 / 1 5 3 / 3 5 1 / 2 6 1", ["3-6 1-4 2-4 1-5 3-5 2-6"]),
        ("id,name,boss / 1,Ada,NA / 2,Bo,1 / 3,Cy,1 / 4,Di,2 / 5,Ed,2", ["2-1 3-1 4-2 5-2"]),
        ("Name,Asks?,Likes? / a,b,c / b,c,d / c,a,e / d,e,b", ["a-b b-c c-a d-e", "a-c b-d c-e"]),
        ("Name,Friend / Al,Bo / Bo,Ann / Ann,Al / Cy,Mary Ann", ["Al-Bo Bo-Ann Ann-Al Cy-Mary_Ann"]),
        ("US,CA / CA,MX / ZA,NA / US,ZA", ["US-CA CA-MX US-ZA", "US-CA CA-MX US-ZA ZA-NA"]),
        ("a b 0 / b c 1 / c d 2 / d a 3 / a c 4", ["b-c c-d d-a a-c", "a-b b-c c-d d-a a-c"]),
        ("a,b / b,c / #x,c / c,d / a,c", ["a-b b-c c-d a-c", "a-b b-c c-d a-c #x-c"]),
        ("Zed,Yan / Ann,Bo / Bo,Cy / Cy,Di", ["Ann-Bo Bo-Cy Cy-Di", "Zed-Yan Ann-Bo Bo-Cy Cy-Di"]),
        (",E,F,G / a,1,1,0 / b,0,1,1 / c,0,0,1 / d,1,0,0", ["a-E a-F b-F b-G c-G d-E"]),
    ],
)
def test_a_question_offers_the_sensible_readings_with_their_counts(content, offered):
    with pytest.raises(AmbiguousFile) as asked:
        read(lines(content), directed=False)
    for words, answer in asked.value.choices:
        graph = read(lines(content), directed=False, **answer)
        assert f": {graph.L} nodes and {graph.link_count} link" in words
    found = readings(lines(content), directed=False)
    assert all(links(each) in found for each in offered)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a,b;c / c;d / d;e", {"delimiter": ";"}, "a,b-c c-d d-e"),
        ("a+b / b+c / c+d", {"delimiter": "+"}, "a-b b-c c-d"),
        ("a,b*c / b,c*d", {"name_separator": "*"}, "a-b a-c b-c b-d"),
        ("a,b;c / b,c;d / c,a", {"delimiter": "comma", "name_separator": "none"}, "a-b;c b-c;d c-a"),
        ("a,b / b,c / c,d / d,e / e,a / a,c", {"skip": 2}, "c-d d-e e-a a-c"),
        ("from,to / a,b / b,c", {"header": False}, "from-to a-b b-c"),
        ("My class / a,b / b,c,x / c,d / a,c / b,d / a,d", {"header": False}, "a-b b-c c-d a-c b-d a-d"),
        ("a,b / b,A / A,c", {"match_case": True}, "a-b b-A A-c"),
        ("1,2 / 2,3 / 3,4 / 3,NA", {"missing": False}, "1-2 2-3 3-4 3-NA"),
        ("a,b / b,c / c,d / d,Away / a,0 / a,c", {"missing": ["away", 0]}, "a-b b-c c-d a-c"),
        ("a,b / b,c / c,d / d,no", {"missing": "no"}, "a-b b-c c-d"),
        (",a,b,c,d / a,,1,ill,1 / b,1,,1, / c,,1,, / d,1,,,", {"missing": "ill"}, "a-b b-c a-d"),
        ("7,8,7,9 / 0,1,0,1 / 1,0,1,0 / 0,1,0,0 / 1,0,0,0", {"skip": 1, "header": False}, "1-2 2-3 1-4"),
        ("a,b,1 / b,c,1 / c,d,-1 / d,a,2", {"keep_negative": False}, "a-b b-c d-a"),
        ("# mine / #a,b / b,c / c,d", {"comments": "spaced"}, "#a-b b-c c-d"),
        (TWICE, {}, "a-d b-c c-d e-a e-b"),
        (TWICE, {"last_answer": False}, "a-b a-c a-d b-c c-d e-a e-b"),
    ],
)
def test_an_option_is_obeyed_in_python_and_as_a_flag(content, options, expected, tmp_path):
    (path := tmp_path / "table").write_text(lines(content))
    graph = read_network(path, directed=False, **options)
    assert {frozenset(map(str.lower, link)) for link in named_links(graph)} == links(expected.lower())
    network_file.add_flags(parser := ArgumentParser())
    again = network_file.read(parser.parse_args(["--network", str(path), *shlex.split(as_flags(graph.options))]))
    assert (again, again.options) == (graph, graph.options)


@pytest.mark.parametrize(
    "option", [{"delimiter": "ab"}, {"name_separator": 3}, {"skip": -1}, {"part": "most"}, {"missing": 0.5}]
)
def test_a_senseless_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        ReadOptions(**option)


def test_a_matrix_with_a_stray_cell_keeps_its_labels():
    with pytest.raises(ValueError, match="line 3: “1o” is neither"):
        read(lines(",1,2,3,4 / 1,0,1,1,0 / 2,1,0,1o,0 / 3,1,1,0,1 / 4,0,0,1,0"), layout="matrix")


def test_a_matrix_with_a_repeated_label_names_it():
    with pytest.raises(ValueError, match="the label “7” more than once, in columns 1 and 3"):
        read(lines("7,8,7,9,5 / 0,1,0,1,1 / 1,0,1,0,0 / 0,1,0,0,0 / 1,0,0,0,0 / 1,0,0,0,0"))


def test_a_second_answer_and_likely_twins_are_pointed_out():
    assert "Only the last answer counts of “a”." in read(lines(TWICE), directed=True).account
    survey = 'Name,Friends? / "Nowak, Olga",Bo / Bo,"Olga Nowak, Chloe" / Chloé,"Bo, Di"'
    graph = read(lines(survey), directed=True)
    assert graph.L == 6
    assert "“Bo” and “Bo.”" in read(CSV + "Ed,Bo.\n").account
    assert "“Chloe” and “Chloé”; “Nowak, Olga” and “Olga Nowak”" in graph.account


def test_ids_that_differ_only_in_case_raise_a_question():
    ids = Random(0).sample(["".join(pair) for pair in product(string.ascii_letters, repeat=2)], 1000)
    content = "source,target\n" + "".join(f"{one},{other}\n" for one, other in pairwise(ids))
    with pytest.raises(AmbiguousFile, match="two nodes: 1000 nodes and 999 links"):
        read(content)
    assert read(content, match_case=True).L == 1000


def test_a_comment_may_name_the_columns():
    graph = read(lines("# source, target, code, weight / 0,1,7,2 / 1,2,8,1 / 2,3,9,4"), weights=True)
    assert graph.weights.sum() == 2 * 7


def test_a_long_table_is_judged_by_a_sample_and_read_whole():
    ends = np.random.default_rng(0).integers(0, 3000, (6000, 2))
    pairs = [(f"p{one}x", f"p{other}x") for one, other in ends if one != other]
    for header in "", "Geber,Nehmer\n":
        graph = read(header + "".join(f"{one},{other}\n" for one, other in pairs))
        assert named_links(graph) == set(map(frozenset, pairs))


@pytest.mark.parametrize("name", [str, "user{}".format])
def test_what_networkx_writes_of_a_larger_graph_is_read_unasked(name):
    graph = networkx.relabel_nodes(networkx.barabasi_albert_graph(150, 3, seed=0), name)
    matrix = networkx.to_pandas_adjacency(graph, dtype=int).to_csv()
    for content in "\n".join(networkx.generate_adjlist(graph)), "\n".join(networkx.generate_edgelist(graph)), matrix:
        assert named_links(read(content)) == set(map(frozenset, graph.edges))


def test_a_data_frame_is_read_as_its_table():
    edges = pandas.DataFrame(KITE, columns=["who", "whom"])
    for frame in edges, edges.iloc[::-1], pandas.DataFrame(KITE), edges.set_index("who"):
        assert read_network(frame) == read(CSV)
    gaps = pandas.DataFrame({"id": [1, 2, 3, 4], "boss": [np.nan, 1, 1, 2]})
    assert named_links(read_network(gaps, columns=("id", "boss"), directed=False)) == links("2-1 3-1 4-2")
    graph = networkx.from_numpy_array(LISTENING, create_using=networkx.DiGraph)
    for frame in networkx.to_pandas_adjacency(graph), networkx.to_pandas_edgelist(graph):
        assert np.array_equal(matrix_of(read_network(frame, weights=True, directed=True)), LISTENING)
