"""Weights and directions, from a file to who listens to whom."""

import json
import shlex

import networkx
import numpy as np
import pytest

from voterdash import Model
from voterdash.cli import main
from voterdash.experiments.sweep_plan import Sweep
from voterdash.networks.options import AmbiguousFile
from voterdash.networks.reading import read_network

from .test_reading import SQUARE, read

ROWS = [("a", "b", 2), ("b", "a", 0.5), ("b", "c", 1), ("c", "d", 3), ("d", "a", 4), ("d", "a", 1.5)]
TABLE = "from,to,calls\n" + "".join(f"{one},{other},{weight}\n" for one, other, weight in ROWS)
LISTENING = np.array([[0, 2, 0, 0], [0.5, 0, 1, 0], [0, 0, 0, 3], [5.5, 0, 0, 0]])


def matrix_of(graph):
    """Row i has the weights with which i listens."""
    matrix = np.zeros((graph.L, graph.L))
    matrix[np.repeat(np.arange(graph.L), graph.degrees), graph.ends] = 1 if graph.weights is None else graph.weights
    return matrix


@pytest.mark.parametrize(
    ("options", "expected", "says"),
    [
        ({}, LISTENING + LISTENING.T > 0, "Directions are ignored. Weights are ignored. Dropped 2 repeated links."),
        ({"weights": True}, LISTENING + LISTENING.T, "Added up the weights of 2 repeated links."),
        ({"directed": True}, LISTENING > 0, "a row A,B, means that A listens to B"),
        ({"weights": "calls", "directed": True}, LISTENING, "with weights in column 3 “calls”"),
        ({"weights": 3, "directed": "reverse"}, LISTENING.T, "B listens to A"),
    ],
)
def test_a_row_means_that_its_first_node_listens_and_repeats_add_up(options, expected, says):
    graph = read(TABLE, **options)
    assert np.array_equal(matrix_of(graph), expected)
    assert says in graph.account


@pytest.mark.parametrize("form", ["graphml", "gexf", "gml", "pajek", None])
def test_declared_directions_raise_a_question_unless_all_links_are_mutual(form, tmp_path):
    def network(graph, **options):
        if form:
            getattr(networkx, f"write_{form}")(graph, tmp_path / "network")
        return read_network(tmp_path / "network" if form else graph, **options)

    star = networkx.DiGraph([(follower, "a") for follower in "bcd"])
    with pytest.raises(AmbiguousFile, match=r"(?s)3 of its 3 links.*--directed reverse.*--directed no"):
        network(star)
    assert not matrix_of(network(star, directed=True))[0].any()
    assert network(star, directed=False) == network(star.to_undirected().to_directed())


def test_a_graphs_own_attributes_are_the_defaults_of_its_options():
    graph = networkx.DiGraph(networkx.from_numpy_array(LISTENING, create_using=networkx.DiGraph))
    graph.graph.update(directed=True, weights=True)
    assert np.array_equal(matrix_of(read_network(graph)), LISTENING)
    assert read_network(graph, directed=False, weights=False).weights is None


@pytest.mark.parametrize("weights", [False, True])
def test_a_weight_of_zero_is_no_link(weights):
    graph = networkx.Graph([(one, other, {"weight": weight}) for one, other, weight in [*ROWS, ("a", "c", 0)]])
    for network in read(TABLE + "a,c,0\n", weights=weights), read_network(graph, weights=weights):
        assert network.link_count == 4
        assert "1 link of weight 0" in network.account
    assert read(TABLE + "a,c,0\n", keep_zeros=True).link_count == 5


@pytest.mark.parametrize(
    "content",
    [
        TABLE + "a,c,-1\n",
        TABLE.replace("\n", ",7\n") + "a,c,−0.5,7\n",
        "from,to,weight,sign\na,b,1,+\nb,c,2,+\nc,d,1,+\nd,a,3,+\na,c,2,-\n",
        ",a,b,c,d\na,-2,1,-1,1\nb,1,0,1,0\nc,0,1,0,1\nd,1,0,1,0\n",
        "*Vertices 4\n*Edges\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n1 3 -1\n",
    ],
)
def test_a_negative_entry_raises_a_question(content):
    with pytest.raises(
        AmbiguousFile, match=r"line \d: the link from “.” to “.” has the weight “-.*1 such link"
    ) as asked:
        read(content, directed=False)
    without, plain = (read(content, directed=False, **answer) for _, answer in asked.value.choices)
    assert (without.link_count, plain.link_count) == (4, 5)
    assert "1 negative link" in without.account


def test_a_negative_link_can_be_kept_only_without_weights():
    content = TABLE + "a,c,-1\n"
    with pytest.raises(AmbiguousFile) as asked:
        read(content, weights=True)
    without, plain = (read(content, **{"weights": True} | answer) for _, answer in asked.value.choices)
    assert (without, plain) == (read(TABLE, weights=True), read(content.replace("-", "")))
    with pytest.raises(ValueError, match="finite number from 0 up"):
        read(content, weights=True, keep_negative=True)


def test_the_digest_covers_weights_and_directions_only_where_they_are_used():
    ways = [{"weights": weights, "directed": way} for weights in (False, True) for way in (False, True, "reverse")]
    assert len({read(TABLE, **options).digest for options in ways}) == 6
    assert read(TABLE).digest == read("a b\nb c\nc d\nd a\n").digest
    assert read(SQUARE.replace("\n", " 1\n"), weights=True).digest == read(SQUARE).digest


@pytest.mark.parametrize("form", ["graphml", "gexf", "gml", "pajek", "edgelist", "weighted_edgelist", "json", None])
@pytest.mark.parametrize("kind", [networkx.MultiDiGraph, networkx.MultiGraph])
def test_every_format_gives_the_weights_that_networkx_wrote(form, kind, tmp_path):
    graph, path = kind((one, other, {"weight": float(weight)}) for one, other, weight in ROWS), tmp_path / "network"
    if form == "json":
        path.write_text(json.dumps(networkx.node_link_data(graph, edges="edges")))
    elif form:
        getattr(networkx, f"write_{form}")(graph, path)
    is_directed = graph.is_directed() or "edgelist" not in (form or "")  # the others say that they have no directions
    network = read_network(path if form else graph, weights=True, directed=is_directed)
    assert np.array_equal(matrix_of(network), networkx.to_numpy_array(graph, "abcd"))


@pytest.mark.parametrize("matrix", [LISTENING, LISTENING + LISTENING.T])
def test_a_matrix_is_read_as_it_stands(matrix):
    content = "\n".join(";".join(f"{entry:g}".replace(".", ",") for entry in row) for row in matrix)
    assert np.array_equal(matrix_of(read(content, weights=True, directed=True)), matrix)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE + "a,c,\n", "line 8: the link from “a” to “c” has no weight"),
        (TABLE + "a,c,inf\n", "finite number"),
        (TABLE + 'a,c,"1,500"\n', "“1,500”"),
        (TABLE + "a,c,1e308\n" * 2, "too large to add up"),
        (SQUARE, "has no weights"),
        ("*Vertices 4\n*Edges\n" + SQUARE, "has no weights"),
    ],
)
def test_a_bad_weight_is_named_but_only_if_weights_are_wanted(content, words):
    with pytest.raises(ValueError, match=words):
        read(content, weights=True)
    assert read(content).link_count == 5


def test_points_are_thousands_where_commas_are_decimal():
    assert read("a;b;0,5\nb;c;1.200\nc;d;1.200,5\n", weights=True) == read(
        "a b .5\nb c 1200\nc d 1200.5\n", weights=True
    )


@pytest.mark.parametrize("weight", ["1,200.5", "1 200,5", "1'200.5"])
def test_thousands_may_be_grouped_where_decimals_follow(weight):
    assert read(f"a\tb\t2\nb\tc\t{weight}\nc\td\t1\nd\ta\t3\n", weights=True).weights.max() == 1200.5


def test_two_columns_of_numbers_raise_a_question():
    with pytest.raises(AmbiguousFile, match=r"(?s)“calls”: .*--weights 3.*“letters”: .*--weights 4"):
        read(TABLE.replace("\n", ",7\n").replace("calls,7", "calls,letters"), weights=True)


def test_a_sweeps_command_reads_its_network_in_the_same_way(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("voterdash.plots.printing.render", lambda sheet: {})
    (tmp_path / "my calls.csv").write_text(TABLE.replace("to", "spoke to"))
    model = Model.from_network("my calls.csv", columns=("spoke to", 1), weights=True, directed="reverse", header=True)
    assert np.array_equal(matrix_of(model.network), LISTENING)
    sweep = Sweep(
        model=model, vary="noise", values=(0.1,), topologies=("custom",), quantity="plateau", realizations=64, seed=1
    )
    assert main(shlex.split(sweep.command())[1:]) == 0
    assert (
        json.loads((tmp_path / "results/setup.json").read_text())["setup"]["model"]["network"] == model.network.digest
    )
    assert main(["run", "--weights", "--out", "run.csv"]) == 2
    assert "--weights says how to read a network's file" in capsys.readouterr().err
