import pickle

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.checks import assert_mean
from voterdash import Model
from voterdash.model import rebuild, replace
from voterdash.networks import distances
from voterdash.streams import keys_for
from voterdash.topologies import KINDS


def as_networkx(graph):
    return networkx.from_dict_of_lists(
        dict(enumerate(map(np.ndarray.tolist, np.split(graph.ends, graph.offsets[1:-1]))))
    )


def drawn(count, **parameters):
    return [Model(**parameters).kind.graph(1, word) for word in range(count)]


@given(
    st.sampled_from(["rewired", "lattice", "scale-free"]),
    st.integers(3, 12),
    st.sampled_from([0, 0.1, 1]),
    st.integers(1, 10),
    st.integers(0, 99),
)
def test_every_graph_is_connected_and_simple(topology, side, p, nu, seed):
    L, nu = side**2, min(nu, side**2 // 2 - 1)
    graph = replace(Model(), L=L, p=p, nu=nu, topology=topology).kind.graph(seed)
    plain = as_networkx(graph)
    assert networkx.is_connected(plain) and not networkx.number_of_selfloops(plain)
    assert [plain.degree[node] for node in range(L)] == graph.degrees.tolist()
    if topology != "lattice":
        assert graph.link_count == nu * L - (topology == "scale-free") * nu * (nu + 1) // 2


def test_a_seed_keeps_its_graph():
    digests = [
        replace(Model(L=100, p=0.1, nu=2), topology=name).kind.graph(1).digest[7:15]
        for name in ("rewired", "lattice", "scale-free")
    ]
    assert digests == ["1bf5705d", "e9a777bb", "74188463"]


def test_a_graph_and_its_copy_cannot_be_changed():
    graph = Model(topology="lattice").kind.graph(1)
    for each in graph, pickle.loads(pickle.dumps(graph)):
        assert each == graph
        with pytest.raises(ValueError, match="read-only"):
            each.ends[0] = 0


def test_a_lattice_is_a_torus_with_shortcuts_between_the_other_pairs():
    torus = networkx.relabel_nodes(networkx.grid_2d_graph(5, 5, periodic=True), lambda at: 5 * at[0] + at[1])
    assert networkx.utils.graphs_equal(
        as_networkx(drawn(1, L=25, p=0, topology="lattice")[0]), networkx.Graph(torus.edges)
    )
    assert_mean([graph.link_count for graph in drawn(300, L=25, p=2, topology="lattice")], 50 + 250 * 2 / 25)


def test_a_cubic_lattice_is_a_torus_in_three_dimensions():
    cube = networkx.relabel_nodes(networkx.grid_graph([4] * 3, periodic=True), lambda at: np.dot(at, [16, 4, 1]))
    assert networkx.utils.graphs_equal(
        as_networkx(drawn(1, L=64, p=0, topology="cubic")[0]), networkx.Graph(cube.edges)
    )
    assert_mean([graph.link_count for graph in drawn(300, L=27, p=2, topology="cubic")], 81 + 270 * 2 / 27)


@pytest.mark.parametrize(
    ("parameters", "theirs"),
    [
        ({"topology": "rewired", "p": 0.3}, lambda seed: networkx.watts_strogatz_graph(40, 6, 0.3, seed)),
        (
            {"topology": "scale-free"},
            lambda seed: networkx.barabasi_albert_graph(40, 3, seed, networkx.complete_graph(4)),
        ),
    ],
)
def test_they_are_distributed_as_those_of_networkx(parameters, theirs):
    def traits(graph):
        degrees = [degree for _, degree in graph.degree]
        return np.array([np.var(degrees), max(degrees), sum(networkx.triangles(graph).values())])

    ours = drawn(200, L=40, nu=3, **parameters)
    assert_mean([traits(as_networkx(graph)) - traits(theirs(seed)) for seed, graph in enumerate(ours)], 0)


def test_a_rewired_ring_that_falls_apart_is_joined_and_says_so():
    graphs = drawn(20, L=2000, topology="rewired")
    assert all(networkx.is_connected(as_networkx(graph)) for graph in graphs)
    assert sum("Rewiring cut off" in graph.account for graph in graphs) > 10


def test_a_small_graph_has_all_its_pairs_listed():
    graph = Model(L=60, topology="rewired", nu=2).kind.graph(1)
    apart = networkx.floyd_warshall_numpy(as_networkx(graph), range(60))
    nodes, starts = distances.pairs_at(graph, np.arange(40))
    for r in range(1, 40):
        assert sorted(nodes[starts[r] : starts[r + 1]].tolist()) == np.argwhere(np.triu(apart == r)).tolist()
    assert distances.farthest(graph, 50) == apart.max()


def test_a_large_graph_has_a_fair_sample_whatever_else_is_asked():
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    gaps = []
    for graph in drawn(6, L=1100, nu=2, topology="scale-free"):
        apart = shortest_path(csr_array((np.ones(len(graph.ends)), graph.ends, graph.offsets)), unweighted=True)
        nodes, starts = distances.pairs_at(graph, np.array([2, 4]))
        assert apart[*nodes.T].tolist() == [2] * distances.SAMPLE + [4] * distances.SAMPLE
        assert np.array_equal(nodes[: starts[1]], distances.pairs_at(graph, np.array([2])).nodes)
        means = [graph.degrees[np.argwhere(apart == r)].mean() for r in (2, 4)]
        gaps.append(graph.degrees[nodes].reshape(2, -1).mean(axis=1) - means)
    assert_mean(gaps, 0)


@pytest.mark.parametrize("topology", [name for name, kind in KINDS.items() if not kind.is_given])
@pytest.mark.parametrize("p", [0, 0.5])
def test_a_kind_that_calls_itself_regular_is_so_and_knows_its_degree(topology, p):
    kind = replace(Model(L=729), topology=topology, p=p, nu=2).kind
    stored = np.diff(kind.wire(keys_for(1, 0)).offsets)
    assert kind.is_regular == (np.ptp(stored) == 0)
    by_chance = kind.degree if isinstance(kind, KINDS["random"]) else p  # the part of the degree that varies
    assert kind.degree == pytest.approx(stored.mean(), abs=4 * np.sqrt(2 * by_chance / 729) + 0.01)


def some_graphs(model, count=40):
    return [networkx.Graph(model.kind.graph(seed).links.tolist()) for seed in range(count)]


def test_the_random_graph_has_the_degrees_of_erdos_and_renyi_s():
    ours, theirs = some_graphs(Model(L=300, nu=5, topology="random")), 10 / 299
    degrees = np.array([[degree for _, degree in graph.degree] for graph in ours])
    assert_mean(degrees.mean(axis=1), 10)
    assert_mean(((degrees - 10) ** 2).mean(axis=1), 299 * theirs * (1 - theirs))


@pytest.mark.parametrize(
    "values", [{"topology": "random"}, *({"topology": "communities", "p": p} for p in (0, 0.1, 1))]
)
@pytest.mark.parametrize("L", [4, 5, 200])
def test_a_sparse_random_graph_is_connected_and_has_no_link_twice(values, L):
    model = rebuild({"L": L, **values})  # as from an older link, since most of these communities are now refused
    for seed, graph in enumerate(some_graphs(model, 10)):
        assert (len(graph), networkx.is_connected(graph), networkx.number_of_selfloops(graph)) == (L, True, 0)
        assert graph.number_of_edges() == model.kind.graph(seed).link_count


def test_communities_have_their_share_of_links_between_them():
    graphs = some_graphs(Model(L=201, nu=5, p=0.2, topology="communities"))
    assert_mean([networkx.cut_size(graph, range(100)) for graph in graphs], 0.2 * 5 * 201)
    assert_mean([graph.number_of_edges() for graph in graphs], 5 * 201)
