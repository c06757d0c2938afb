"""A three-dimensional torus."""

from typing import ClassVar

from .lattice import Lattice


class Cubic(Lattice):
    name = "cubic"
    dimensions, power = 3, "cube"
    words: ClassVar = Lattice.words | {
        "topology_help": "A cubic grid, whose faces are joined.",
        "L_help": "It snaps to the nearest cube.",
    }
