import networkx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from voterdash import Model
from voterdash.networks.layout import PART, lay_out
from voterdash.networks.reading import read_network
from voterdash.slices import finish


@pytest.mark.parametrize("graph", [networkx.grid_2d_graph(8, 14), networkx.cycle_graph(90), networkx.path_graph(4)])
def test_distances_on_paper_follow_those_along_links(graph):
    graph = read_network(networkx.convert_node_labels_to_integers(graph))
    layout = finish(lay_out(graph))
    along = networkx.floyd_warshall_numpy(networkx.Graph(graph.links.tolist()), range(graph.L))
    assert np.corrcoef(pdist(layout.places), squareform(along))[0, 1] > 0.96
    assert layout.places.min() == 0
    assert layout.places.max() == 1
    assert np.array_equal(finish(lay_out(graph)).places, layout.places)


def test_the_part_of_a_large_graph_is_connected_and_has_its_own_links_and_true_degrees():
    graph = Model(L=20_000, topology="scale-free").kind.graph(seed=1)
    layout, whole = finish(lay_out(graph)), networkx.Graph(graph.links.tolist())
    part = whole.subgraph(layout.sites.tolist())
    assert len(part) == PART
    assert networkx.is_connected(part)
    assert graph.degrees.argmax() in layout.sites
    assert set(map(frozenset, layout.sites[layout.links].tolist())) == set(map(frozenset, part.edges))
    assert layout.degrees.tolist() == [whole.degree[site] for site in layout.sites]


@pytest.mark.parametrize("L", [120, 3000])
def test_communities_stand_apart_even_with_many_links_between_them(L):
    kind = Model(L=L, p=0.4, nu=3, topology="communities").kind
    layout = finish(lay_out(kind.graph(seed=1), kind.communities))
    across, is_first = layout.places[:, 0], layout.sites < L // 2
    assert is_first.sum() == (~is_first).sum()
    assert across[is_first].max() + 0.1 < across[~is_first].min()
