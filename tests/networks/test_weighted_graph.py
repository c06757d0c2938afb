import pickle
from dataclasses import replace

import numpy as np

from voterdash.networks.graph import Graph

LINKS = np.array([[2, 3], [0, 1], [1, 2], [3, 0]])


def listening(graph):
    starts = np.repeat(np.arange(graph.L), graph.degrees)
    return {(i, j): w for i, j, w in zip(starts.tolist(), graph.ends.tolist(), graph.weights, strict=True) if w}


def test_weights_stand_beside_the_ends_that_they_belong_to():
    graph = Graph.of(4, LINKS, np.array([[1, 2], [3, 0], [0, 4], [5, 5]]))
    assert listening(graph) == {(2, 3): 1, (3, 2): 2, (0, 1): 3, (2, 1): 4, (3, 0): 5, (0, 3): 5}


def test_a_graph_is_directed_if_a_link_weighs_differently_from_its_two_ends():
    even = np.array([[1, 1], [2, 2], [3, 3], [4, 4]])
    assert not Graph.of(4, LINKS).directed
    assert not Graph.of(4, LINKS, even).directed
    assert Graph.of(4, LINKS, even + np.array([[0, 0], [0, 0], [0, 1], [0, 0]])).directed


def test_weights_tell_graphs_apart_and_reading_options_do_not():
    plain, one, other = Graph.of(4, LINKS), Graph.of(4, LINKS, LINKS + 1), Graph.of(4, LINKS, LINKS + 2)
    assert len({plain.digest, one.digest, other.digest}) == 3
    assert replace(one, options=(("weights", True),)) == one


def test_a_copy_keeps_its_weights_read_only():
    graph = replace(Graph.of(4, LINKS, LINKS + 1), options=(("weights", True),))
    copy = pickle.loads(pickle.dumps(graph))
    assert (copy, copy.options) == (graph, graph.options)
    assert not copy.weights.flags.writeable
