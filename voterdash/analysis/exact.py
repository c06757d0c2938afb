"""The exact curves of what the engine simulates: its graph, its zealots and its start, handed to the theory."""

from __future__ import annotations

import numpy as np

from ..engine.observables import each_run, first_run
from ..engine.pair_counter import PairCounter
from ..engine.simulation import Simulation
from ..engine.start import starting_chances
from ..model import Model
from ..rates import Rates
from ..rules import Offer
from ..theory import closed_form
from ..theory.chain import Chain
from ..theory.complete import CompleteEquation
from ..theory.pair_equation import PairEquation

Equation = PairEquation | CompleteEquation | Chain


def equation_from_start(model: Model, seed: int, word: int, distances: np.ndarray) -> Equation:
    """The equation for the graph and zealots of one word, averaged over all starts that its runs could have drawn."""
    simulation = Simulation(model, seed, word)
    return _equation(model, simulation.rates, starting_means(model, simulation)[None], distances)


def equation_from_state(model: Model, rates: Rates, spins: np.ndarray, distances: np.ndarray) -> Equation:
    """The equation onwards from the present state of 64 runs, as after painting. Its time counts from that moment."""
    return _equation(model, rates, each_run(spins).astype(float, "C"), distances)


def starting_means(model: Model, simulation: Simulation) -> np.ndarray:
    """(L,): each voter's mean spin, over all the starts that a new simulation could have drawn."""
    return 2 * np.where(simulation.rates.zealots, first_run(simulation.spins), starting_chances(model)) - 1


def chain_from_start(model: Model, seed: int, word: int = 0, distances: np.ndarray | None = None) -> Chain:
    """The `equation_from_start` of a model that `Method.CHAIN` covers."""
    chain = equation_from_start(model, seed, word, np.arange(2) if distances is None else distances)
    assert isinstance(chain, Chain)
    return chain


def chance_of_winning(model: Model, seed: int, word: int) -> float:
    """The chance that all come to hold +1, without noise, on the graph and with the zealots of one word.

    Each closed group must agree on it. They do so independently, and each voter counts with its influence there.
    """
    simulation = Simulation(model, seed, word)
    rates, chances = simulation.rates, (1 + starting_means(model, simulation)) / 2
    groups = rates.groups()
    shares = (rates.influence_within(groups) * chances)[groups >= 0]
    return float(np.bincount(groups[groups >= 0], shares).prod())


def equation_of_origins(model: Model, seed: int, distances: np.ndarray) -> Equation:
    """The equation whose C is the chance that two voters have the same origin.

    It starts with a fair coin for everyone, zealots included.
    """
    rates, means = Simulation(model, seed).rates, np.zeros((1, model.L))
    # The complete graph's equation knows only the square of the zealots' sum, which is their number on average.
    # The pair equation must see that they differ, or it would expect a consensus.
    if count := len(rates.zealot_sites):
        means[0, rates.zealot_sites] = count**-0.5 if model.kind.is_complete else 1e-20 * np.arange(count)
    return _equation(model, rates, means, distances)


def differs_by_word(model: Model) -> bool:
    """Whether each word draws a graph or zealots of its own, and so has exact curves of its own."""
    return bool(model.kind.is_drawn or model.zealots_up or model.zealots_down)


def closed_form_in_updates(model: Model, t: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """(1 − C)/2 after exactly tL updates, to order 1/L².

    Continuous time spreads the number of updates, with the variance t/L in t. A second difference takes that out.
    """
    spread = np.sqrt(t / model.L)
    now, before, after = (closed_form.means(model, distances, np.abs(t + k * spread)).disagreement for k in (0, -1, 1))
    return np.maximum(2 * now - (before + after) / 2, 0)


def _equation(model: Model, rates: Rates, states: np.ndarray, r: np.ndarray) -> Equation:
    counter = PairCounter(model, rates.wiring.graph, r)
    if not model.kind.is_complete:
        return PairEquation(rates, states, r, counter.listed)
    scale = np.where(counter.sizes, r != 0, np.nan)
    if model.dynamics.offers(Offer.PAIR_EQUATION):
        return CompleteEquation(model.noise, rates.zealots, states, scale)
    return Chain(model.dynamics, model.noise, rates.zealots, states, scale)
