"""Set-ups drawn across all parameters."""

from hypothesis import strategies as st

from voterdash import Model
from voterdash.model import PARAMETERS


@st.composite
def models(draw, most_sites):
    L = draw(st.integers(4, most_sites))
    values = {
        "L": L,
        "p": min(L, draw(st.sampled_from([0.3, 0, 0.02, 1, 3, 10]))),
        "nu": draw(st.integers(1, min(10, L // 2 - 1))),
        "topology": draw(st.sampled_from(PARAMETERS["topology"].objects)),
        "start": draw(st.sampled_from(PARAMETERS["start"].objects)),
        "up_fraction": draw(st.sampled_from([0.5, 0, 0.1, 0.7, 1])),
        "noise": draw(st.sampled_from([0, 0, 1e-4, 0.03, 1])),
        "zealots_up": draw(st.sampled_from([0, 0, 1, L // 2])),
        "zealots_down": draw(st.sampled_from([0, 0, 2, L // 2])),
    }
    assert values.keys() == PARAMETERS.keys()
    return Model(**values)
