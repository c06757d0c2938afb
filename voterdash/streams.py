"""Random numbers addressed by position (SplitMix64).

Draw number n of a stream depends on its key and on n alone, so that pauses, sampling times and workers
cannot change a trajectory, and any stretch of updates can be looked up again.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from .jit import helper, kernel

STRIDE = uint64(0x9E3779B97F4A7C15)


class Keys(NamedTuple):
    """One stream per purpose, so that switching a feature on leaves the others' draws alone.

    Saved links depend on this order: add new streams at the end.
    """

    site: uint64
    coin: uint64
    graph: uint64
    link: uint64
    start: uint64
    noise: uint64
    zealots: uint64
    wiring: uint64
    walks: uint64
    bridges: uint64
    members: uint64
    luck: uint64
    far: uint64


def keys_for(seed: int, word: int) -> Keys:
    return Keys(*np.random.SeedSequence(seed, spawn_key=(word,)).generate_state(len(Keys._fields), uint64))


@helper
def draw(key: uint64, position: int) -> uint64:
    return scramble(key + uint64(position) * STRIDE)


@helper
def scramble(z: uint64) -> uint64:
    """A loop over successive draws can add `STRIDE` to z, and save a multiplication."""
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@helper
def below(bits: uint32, count: uint32) -> uint32:
    """32 random bits as a whole number in [0, count)."""
    return uint32((uint64(bits) * uint64(count)) >> uint64(32))


@helper
def uniform(key: uint64, position: int) -> float:
    return ((draw(key, position) >> uint64(11)) + 0.5) * 2.0**-53


@helper
def pick(key: uint64, position: int, count: int) -> np.int64:
    return np.int64(draw(key, position) % uint64(count))


def uniforms(stream: int, count: int) -> np.ndarray:
    """(count,): numbers between 0 and 1 for work that no seed decides, such as a layout. NumPy's own may change."""
    values = np.empty(count)
    _fill_uniform(keys_for(0, stream).walks, values)
    return values


@kernel
def _fill_uniform(key: uint64, values: np.ndarray) -> None:
    for position in range(len(values)):
        values[position] = uniform(key, position)
