"""The memory that a live run books with its room."""

from __future__ import annotations

from ..engine.simulation import footprint
from ..model import Model
from . import time_average
from .origins.displayed import STRETCH
from .past.rasters import MOST_ROWS, ROW_BYTES
from .past.trajectory import checkpoint_bytes, most_checkpoints
from .theory.single_voters import MOST_VOTERS


def memory_needed(model: Model, color: str = "opinion", size: str = "degree") -> int:
    """The bytes of a simulation, a copy of its spins, its checkpoints and its rows, with those that a jump adds."""
    checkpoints = (most_checkpoints(model.L) + 1) * checkpoint_bytes(model.L)
    pairs = 8 * model.kind.listed_pair_count
    extras = 0
    if color == "origin":  # which has checkpoints of its own while it replays the run
        extras += 3 * checkpoints + 32 * model.L + 2 * 4 * MOST_ROWS * min(model.L, STRETCH)
    if (color == "mean" or size == "influence") and model.L <= MOST_VOTERS:
        extras += int(100 * (model.L + model.kind.link_count))
    if color == "mean" and model.L <= time_average.MOST_VOTERS:
        extras += footprint(model) + time_average.BYTES_PER_VOTER * model.L
    return footprint(model) + 8 * model.L + pairs + checkpoints + 2 * min(ROW_BYTES, 35 * model.L) + extras
