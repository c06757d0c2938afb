"""The public way to see every voter of every run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..engine.observables import each_run
from ..engine.origins import WordOrigins
from ..engine.simulation import Simulation
from ..model import Model
from ..population import nodes
from .simulate import attributes_of, plan_ensemble

if TYPE_CHECKING:
    import xarray

MOST_STATES = 10**8  # at five bytes each


def states(
    model: Model, times: ArrayLike, realizations: int = 64, seed: int | None = None, *, independent: bool = False
) -> xarray.Dataset:
    """`spin` and `origin` over (t, run, node), of the very runs that `simulate` measures with these arguments.

    `origin` is the position along `node` of the voter whose starting opinion is held, or −1 if it comes from a coin
    toss of the noise. So `opinions[data.origin]` is the same run with any starting opinions, of any number of kinds.

    With no seed, one is drawn and recorded in the attributes. More than 10⁸ states (times × runs × L, 500 MB) raise
    ValueError at once.
    """
    import xarray  # slow to import, and the page does not need it

    ensemble = plan_ensemble(model, times, realizations, seed, 0, independent)
    model, t = ensemble.model, np.array(times, float, ndmin=1)
    shape = len(t), ensemble.realizations, model.L
    if (size := shape[0] * shape[1] * shape[2]) > MOST_STATES:
        raise ValueError(
            f"{shape[0]} time{'s' * (shape[0] > 1)} × {shape[1]} runs × {shape[2]} voters make {size} states, "
            f"and the limit is {MOST_STATES}. Ask for fewer times or realizations."
        )
    spin, origin, wanted = np.empty(shape, np.int8), np.empty(shape, np.int32), np.rint(t * model.L).astype(np.int64)
    words = ensemble.word_of_each_run
    for word in range(ensemble.words):
        first, runs = np.searchsorted(words, word), ensemble.runs_in(word)
        simulation = Simulation(model, ensemble.seed, word, runs)
        labels = WordOrigins(simulation.rule, runs)
        for row in np.argsort(wanted):
            simulation.advance_to(int(wanted[row]))
            labels.advance_to(int(wanted[row]))
            spin[row, first : first + runs] = each_run(simulation.spins, runs)
            origin[row, first : first + runs] = labels.origins.T
    variables = {"spin": (("t", "run", "node"), spin), "origin": (("t", "run", "node"), origin)}
    return xarray.Dataset(variables, {"t": t, "word": ("run", words), "node": nodes(model)}, attributes_of(ensemble))
