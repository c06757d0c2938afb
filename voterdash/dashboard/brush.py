"""What is painted at t = 0, as part of the set-up."""

from __future__ import annotations

import numpy as np

from ..engine.observables import first_run
from ..engine.simulation import Simulation, Stroke
from ..model import PLACEMENTS, Model, replace
from ..placement import Placement
from ..population import placed


def with_stroke(model: Model, seed: int, stroke: Stroke) -> Model:
    """The model whose runs begin as those of `model` do after the stroke."""
    held = {name: np.zeros(model.L, np.int8) for name in PLACEMENTS}
    for name, values in held.items():
        sites, opinions = placed(model, name)
        values[sites] = opinions
    if model.zealots_up or model.zealots_down:  # they become chosen ones, or the stroke would move them
        start = Simulation(model, seed)
        held["zealots"] = start.rates.zealots * (2 * first_run(start.spins).astype(np.int8) - 1)
    sites, opinion = stroke.sites(model.L), 1 if stroke.up else -1
    held["zealots"][sites], held["opinions"][sites] = (opinion, 0) if stroke.zealot else (0, opinion)
    chosen = {name: Placement.at(np.flatnonzero(v), v[v != 0], model.kind.names) for name, v in held.items()}
    return replace(model, **chosen, zealots_up=0, zealots_down=0)
