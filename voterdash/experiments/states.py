"""The public way to see every voter of every run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..engine.observables import WORD, each_run
from ..engine.origins import WordOrigins
from ..engine.simulation import Simulation
from ..model import Model
from ..model.population import nodes
from ..rules import Offer
from ..text.wording import counted
from ..theory.theory import draws_by_word
from .netcdf import writable
from .simulate import attributes_of, plan_ensemble

if TYPE_CHECKING:
    import xarray

MOST_STATES = 10**8  # at five bytes each


def states(
    model: Model,
    times: ArrayLike,
    realizations: int = 64,
    seed: int | None = None,
    *,
    independent: bool = False,
    origin: bool = True,
) -> xarray.Dataset:
    """Every voter of every run that `simulate` measures with the same arguments.

    Args:
        model, times, realizations, seed, independent: As for `simulate`.
        origin: False leaves `origin` out, which takes most of the time and four fifths of the memory. Only the
            voter rule has origins.

    Returns:
        `spin` and `origin` over (t, run, node). `origin` is the position along `node` of the voter whose starting
        opinion is held, or −1 if that comes from a coin toss. So for any array of starting `opinions`, of any number of
        kinds, `np.where(data.origin >= 0, opinions[data.origin], -1)` is the same run, with −1 for the coin tosses.

        Runs with the same coordinate `graph` have the same links and zealots. Its value is one such run, which
        `to_networkx` takes as `run`. Runs with the same `word` also share their order of updates.

    Raises:
        ValueError: Times × runs × L is over 10⁸, which takes 500 MB.
    """
    import xarray  # slow to import, and the page does not need it

    ensemble = plan_ensemble(model, times, realizations, seed, 0, independent)
    origin = origin and model.dynamics.offers(Offer.LINEAGES)
    model, t = ensemble.model, np.array(times, float, ndmin=1)
    shape = len(t), ensemble.realizations, model.L
    if (size := shape[0] * shape[1] * shape[2]) > MOST_STATES:
        raise ValueError(
            f"{counted(shape[0], 'time')} × {shape[1]} runs × {shape[2]} voters make {size} states, "
            f"and the limit is {MOST_STATES}. Ask for fewer times or realizations."
        )
    spin, wanted = np.empty(shape, np.int8), np.rint(t * model.L).astype(np.int64)
    origins = np.empty(shape if origin else 0, np.int32)
    words = ensemble.word_of_each_run
    for word in range(ensemble.words):
        first, runs = np.searchsorted(words, word), ensemble.runs_in(word)
        simulation = Simulation(model, ensemble.seed, word, runs)
        labels = WordOrigins(simulation, runs) if origin else None
        for row in np.argsort(wanted):
            simulation.advance_to(int(wanted[row]))
            spin[row, first : first + runs] = each_run(simulation.spins, runs)
            if labels:
                labels.advance_to(int(wanted[row]))
                origins[row, first : first + runs] = labels.origins.T
    arrays = {"spin": spin, "origin": origins} if origin else {"spin": spin}
    variables = {name: (("t", "run", "node"), values) for name, values in arrays.items()}
    # However the runs are spread, run 64 w is in word w. So `to_networkx` finds the graph without `realizations`.
    graphs = words * (1 if independent else WORD) if draws_by_word(model) else np.zeros_like(words)
    coordinates = {"t": t, "word": ("run", words), "graph": ("run", graphs), "node": nodes(model)}
    return writable(xarray.Dataset(variables, coordinates, attributes_of(ensemble)))
