"""Set-ups drawn across all parameters."""

import networkx
from hypothesis import assume
from hypothesis import strategies as st

from voterdash import Model
from voterdash.model import PARAMETERS, RINGS

OTHERS = tuple(name for name in PARAMETERS["topology"].objects if name not in RINGS)


@st.composite
def networks(draw, L):
    """A random tree, with or without further links."""
    links = [(node, draw(st.integers(0, node - 1))) for node in range(1, L)]
    return networkx.Graph(links + draw(st.lists(st.tuples(*[st.integers(0, L - 1)] * 2), max_size=L)))


@st.composite
def models(draw, most_sites, topologies):
    topology = draw(st.sampled_from(topologies))
    assume(topology != "lattice" or most_sites >= 9)
    # From a short list, as Hypothesis mixes constants from the source into wider ranges, so edits would move draws.
    sizes = [side**2 for side in range(3, 13)] if topology == "lattice" else [*range(4, 16), *range(16, 161, 3)]
    L = draw(st.sampled_from([size for size in sizes if size <= most_sites]))
    values = {
        "L": L,
        "p": min(1 if topology == "rewired" else L, draw(st.sampled_from([0.3, 0, 0.02, 1, 3, 10]))),
        "nu": draw(st.integers(1, min(10, L // 2 - 1))),
        "topology": topology,
        "start": draw(st.sampled_from(PARAMETERS["start"].objects)),
        "up_fraction": draw(st.sampled_from([0.5, 0, 0.1, 0.7, 1])),
        "noise": draw(st.sampled_from([0, 0, 1e-4, 0.03, 1])),
        "zealots_up": draw(st.sampled_from([0, 0, 1, L // 2])),
        "zealots_down": draw(st.sampled_from([0, 0, 2, L // 2])),
    }
    assert values.keys() == PARAMETERS.keys()
    return Model.from_network(draw(networks(L)), **values) if topology == "custom" else Model(**values)
