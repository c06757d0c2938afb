"""A three-dimensional torus with fixed shortcuts."""

from typing import ClassVar

from .lattice import Lattice


class Cubic(Lattice):
    name = "cubic"
    dimensions, power = 3, "cube"
    words: ClassVar = Lattice.words | {
        "topology_help": "A cubic grid, with fixed shortcuts.",
        "L_help": "It snaps to the nearest cube.",
    }
