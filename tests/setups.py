"""Set-ups drawn across all parameters."""

import networkx
from hypothesis import strategies as st

from voterdash import Model
from voterdash.model import PARAMETERS
from voterdash.topologies import RINGS

OTHERS = tuple(name for name in PARAMETERS["topology"].objects if name not in RINGS)


def pick_model(pick, most_sites, topologies):
    """`pick` chooses one item of a list."""
    grids = {"lattice": [side**2 for side in range(3, 13)], "cubic": [27, 64, 125]}
    topology = pick([name for name in topologies if name not in grids or most_sites >= grids[name][0]])
    sizes = grids.get(topology, [*range(4, 16), *range(16, 161, 3)])
    L = pick([size for size in sizes if size <= most_sites])
    values = {
        "L": L,
        "p": min(1 if topology == "rewired" else L, pick([0.3, 0, 0.02, 1, 3, 10])),
        "nu": pick([nu for nu in (1, 1, 1, 2, 3, 4, 5, 10) if 2 * nu + 2 <= L]),
        "topology": topology,
        "start": pick(PARAMETERS["start"].objects),
        "up_fraction": pick([0.5, 0.5, 0, 0.1, 0.7, 1]),
        "noise": pick([0, 0, 0, 1e-4, 0.03, 1]),
        "zealots_up": pick([0, 0, 0, 1, L // 2]),
        "zealots_down": pick([0, 0, 0, 2, L // 2]),
    }
    assert values.keys() == PARAMETERS.keys()
    if topology != "custom":
        return Model(**values)
    tree = [(node, pick(range(node))) for node in range(1, L)]
    further = [(pick(range(L)), pick(range(L))) for _ in range(pick(range(L)))]
    return Model.from_network(networkx.Graph(tree + further), **values)


@st.composite
def models(draw, most_sites, topologies):
    return pick_model(lambda options: draw(st.sampled_from(options)), most_sites, topologies)
