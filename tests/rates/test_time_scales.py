"""The scales are rough, so they are held to a factor, against the eigenvalues of dense matrices."""

import networkx as nx
import numpy as np
import pytest

from tests import oracles
from voterdash import Model
from voterdash.analysis import scales

GRAPHS = {
    "star": nx.star_graph(24),
    "path": nx.path_graph(25),
    "barbell": nx.barbell_graph(10, 5),
    "lollipop": nx.lollipop_graph(15, 10),
    "complete": nx.complete_graph(12),
    "tree": nx.balanced_tree(2, 3),
    "karate": nx.karate_club_graph(),
}


def slowest_time(graph, zealots=()):
    links = nx.to_numpy_array(graph, weight=None)
    rates = -np.linalg.eigvals(oracles.pair_motion(links / links.sum(axis=1)[:, None], 0, zealots)[1]).real
    return 1 / rates[rates > 1e-9].min()


@pytest.mark.parametrize("name", GRAPHS)
def test_the_ordering_time_is_within_a_factor_of_two(name):
    assert 0.5 < scales.ordering_time(Model.from_network(GRAPHS[name])) / slowest_time(GRAPHS[name]) < 2


def test_a_zealot_on_a_leaf_is_slow():
    star = GRAPHS["star"]
    model = Model.from_network(star, zealots_up=1)
    assert scales.relaxation_time(model) == pytest.approx(slowest_time(star, [1]), rel=1e-6)
