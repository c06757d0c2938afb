"""Checks on error bars, from the set-up and the sample and never from the exact values.

An error bar comes from the spread between words. The spread misleads where a rare event, which the runs of a word
share, moves the mean: either every word misses the event, or one word decides the result. The functions named `about_…`
then give a problem, and the others widen an error.
"""

from __future__ import annotations

import math
from operator import attrgetter

import numpy as np

from ..engine.observables import WORD
from ..engine.start import starting_chances
from ..model import Model
from ..model.outcome import consensus_is_final, what_divides, what_prevents_consensus, what_upsets
from ..model.population import placed, zealot_counts
from ..theory.theory import draws_by_word
from . import scales
from .ensemble import Tally

MORE_RUNS = "use more realizations"
INDEPENDENT_RUNS = "use independent runs"  # where the set-up is the cause, and no number of realizations helps

_HUB = 0.2  # of all influence
_MOST_SKEW = 0.45  # of a mean. With more skew, three errors are exceeded more than once in forty times
_FEWEST_TOSSES = 100
_FEWEST_UPSETS = 5
_FEW_RUNS = 20
_SPREADING = 0.1  # neighbours whom a lone dissenter wins over before giving in
_WIDE, _TOO_WIDE = 0.1, 0.3  # errors, as a share of n_A


def way_out(tally: Tally) -> str:
    """Advice on getting a better error bar where the sample is too small, as a clause."""
    return MORE_RUNS + ("" if tally.ensemble.independent else ", or independent runs")


def about_means(tally: Tally) -> list[str]:
    """Why the errors of `simulate` cannot be trusted, for each time. Empty at a time with no such problem."""
    n_a, error = tally.jackknife(attrgetter("n_a"))
    if tally.ensemble.strokes and tally.filled_groups > 1 and not tally.ensemble.independent:
        problem = f"brush strokes, which all runs share, may make a few words decide a mean: {INDEPENDENT_RUNS}"
        return [problem] * len(n_a)
    magnetization_error, left = tally.jackknife(attrgetter("magnetization"))[1], tally.undecided_runs
    return [
        _about_setup(tally, t, left[row], magnetization_error[row], error[row])
        or _about_sample(tally, t, left[row], n_a[row], error[row], magnetization_error[row])
        for row, t in enumerate(tally.ensemble.times)
    ]


def about_setup(tally: Tally, row: int) -> str:
    """Why the set-up keeps an error bar at one of the tally's times from being trusted, or nothing."""
    errors = (tally.jackknife(attrgetter(name))[1][row] for name in ("magnetization", "n_a"))
    return _about_setup(tally, tally.ensemble.times[row], tally.undecided_runs[row], *errors)


def about_time_average(tally: Tally) -> str:
    """Why the error of a mean over the ensemble's last times cannot be trusted, or nothing."""
    ensemble, model, words = tally.ensemble, tally.ensemble.model, tally.runs / tally.ensemble.runs_in(0)
    if tally.filled_groups < 2:
        return ""
    window = ensemble.times[-ensemble.averaged :] * tally.means.stretch
    span = max(window[-1] - window[0], scales.relaxation_time(model))
    tosses = words * _tossing_rate(model) * model.L * span
    if 0 < tosses < _FEWEST_TOSSES and _dissent_spreads(model) and not all(zealot_counts(model)):
        return f"a few coin tosses decide this mean: {way_out(tally)}"
    is_uniform = tally.jackknife(lambda means: means.n_a[-1])[1] < 1e-12 and tally.undecided_runs[-1]
    if is_uniform and (model.zealots_up or model.zealots_down):
        return f"all words gave the same n_A, so they cannot show what rare places of the zealots do: {way_out(tally)}"
    if _draws_pulling_zealots(model):
        error = tally.jackknife(lambda means: means.magnetization[-ensemble.averaged :].mean())[1]
        if not consensus_is_final(model) and _is_skewed(_pulled_means(model, window[-1]), error, words):
            return f"rare places of the zealots decide this mean: {way_out(tally)}"
    return ""


def error_of_pairs(tally: Tally, error: float, pairs: float = 1) -> float:
    """The error of a mean over pairs. A rare event strikes a whole word, so it is at least so many `pairs` of one."""
    ensemble = tally.ensemble
    one_pair = (1 if ensemble.independent else WORD) / (tally.runs * ensemble.model.L * ensemble.averaged)
    return float(np.maximum(error, pairs * one_pair))


def error_of_share(tally: Tally, share: float, error: float) -> float:
    """The error of a share of runs: at least the binomial one, and leaving room for an outcome that no word had."""
    ensemble, model = tally.ensemble, tally.ensemble.model
    zealots_decide = any(zealot_counts(model)) and (consensus_is_final(model) or what_divides(model))
    if _is_frozen(model) or (zealots_decide and share in (0, 1)):
        return error
    apart = ensemble.words if (_starts_alike(model) or sticks_by_word(model)) and share in (0, 1) else tally.runs
    return float(np.maximum(error, math.sqrt(share * (1 - share) / tally.runs + 1 / apart**2)))


def sticks_by_word(model: Model) -> bool:
    """Whether a word may draw a graph, or places for its zealots, that keep its runs from agreeing."""
    may_stick = not (what_prevents_consensus(model) or consensus_is_final(model))
    return may_stick and draws_by_word(model)


def about_winners(tally: Tally) -> str:
    """Why the error of the share of runs that +1 wins cannot be trusted, or nothing."""
    model = tally.ensemble.model
    if tally.filled_groups < 2 or tally.ensemble.independent or _is_frozen(model) or any(zealot_counts(model)):
        return ""
    if _starts_alike(model) and _has_hub(model):
        return f"one update of a hub decides all the runs of a word: {INDEPENDENT_RUNS}"
    # A few voters that all runs share vanish together.
    underdog = min(scales.starting_share(model), 1 - scales.starting_share(model))
    if not model.dynamics.is_voter_law:  # which may favour the smaller side
        underdog = max(underdog, min(tally.means.won_up[-1], 1 - tally.means.won_up[-1]))
    words = tally.runs / tally.ensemble.runs_in(0)
    if _starts_alike(model) and underdog * words * np.clip(underdog * model.L, 1, WORD) < _FEWEST_UPSETS:
        return f"a few words hold all the wins of the smaller side: {way_out(tally)}"
    return ""


def about_consensus(tally: Tally, time: float, error: float) -> str:
    """Why the error of a mean consensus time cannot be trusted, or nothing."""
    model, words = tally.ensemble.model, tally.runs / tally.ensemble.runs_in(0)
    if tally.filled_groups < 2 or not model.dynamics.is_voter_law:
        return ""
    # The rare runs in which the underdog spreads take the longest. A few voters that all runs share vanish together.
    share, (up, down) = scales.starting_share(model), zealot_counts(model)
    underdog = 1 - share if up else share if down else min(share, 1 - share)
    apart = np.clip(underdog * model.L, 1, WORD) if _starts_alike(model) else WORD
    if 0 < (upsets := underdog * min(tally.runs, words * apart)) < _FEWEST_UPSETS:
        needed = math.ceil(tally.runs * _FEWEST_UPSETS / upsets)
        return f"rare long runs decide this mean: it needs {needed} realizations" + (
            f", or {math.ceil(_FEWEST_UPSETS / underdog)} independent ones" if words * apart < tally.runs else ""
        )
    if zealots := model.zealots_up + model.zealots_down:
        waits = 1 / scales.zealots_influence(model, zealots)
        if _is_skewed(time * waits / waits.mean(), error / tally.widening, words):
            return f"rare places of the zealots decide this mean: {way_out(tally)}"
    return ""


def widened(tally: Tally, apart: np.ndarray, error: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """The errors (T, R) of the shares of pairs that disagree, allowing for the skew of a mean over few events."""
    ensemble, left = tally.ensemble, tally.undecided_runs[:, None]
    relative = np.divide(error / tally.widening, apart, out=np.zeros_like(error), where=apart > 0)
    error = error * (1 + 3 * np.maximum(relative - _WIDE, 0))
    if not (is_few := _few_are_left(tally)[:, None]).any():
        return error
    # Chance decides how many runs are left, and there might have been a few more.
    typical = np.minimum(
        1 / 3,
        distances * scales.concentration(ensemble.model).effective_size / (6 * scales.ordering_time(ensemble.model)),
    )
    one_run = np.fmax(apart / np.maximum(left, 1), typical * _share_of_one_run(tally)[:, None])
    return np.maximum(error, is_few * one_run * np.sqrt(left + 2))


def observed_errors(tally: Tally, name: str, error: np.ndarray, plain: np.ndarray, wide: np.ndarray) -> np.ndarray:
    """(T, …): the errors of one of the user's observables.

    An observable that vanishes at consensus rests on the same few runs as n_A, whose `plain` errors were made `wide`.
    If all words gave the same value, a whole number may yet step as one voter's spin does. The step of any other number
    is unknown, and so is its error.
    """
    ensemble, means = tally.ensemble, tally.means
    is_like_n_a = (means.counts[f"outlasting {name}"] == 0) & (plain > 0)
    by_time = error.T * np.divide(wide, plain, out=np.ones(len(plain)), where=is_like_n_a)
    is_open = ((ensemble.updates > 0) | draws_by_word(ensemble.model)) & (not _is_frozen(ensemble.model))
    if (squares := means.counts.get(f"squared {name}")) is None:
        return np.where(is_open & (by_time == 0), np.nan, by_time).T
    unanimity = np.maximum(1 - (squares / means.runs - means.observed(name) ** 2), 0) ** 2
    return np.maximum(by_time, is_open * 2 * unanimity.T / ensemble.words).T


def least_error(tally: Tally, of_winners: bool) -> np.ndarray:
    """(T,): the least error of a mean over runs, once few are undecided.

    There might have been more undecided runs, or one more rare winner.
    """
    if not (is_few := _few_are_left(tally)).any():
        return np.zeros(len(is_few))
    ensemble, least = tally.ensemble, _share_of_one_run(tally) * np.sqrt(tally.undecided_runs + 2)
    if of_winners and not any(zealot_counts(ensemble.model)):
        least = np.maximum(least, 2 / (ensemble.words if _starts_alike(ensemble.model) else tally.runs))
    return is_few * (ensemble.updates > 0) * least


def _few_are_left(tally: Tally) -> np.ndarray:
    return (tally.undecided_runs < min(_FEW_RUNS, tally.runs / 4)) & (not _is_frozen(tally.ensemble.model))


def _share_of_one_run(tally: Tally) -> np.ndarray:
    """(T,): one run's weight in a mean, which fades after the relaxation time, when no run could be left."""
    model = tally.ensemble.model
    tau = scales.relaxation_time(model) if model.dynamics.is_voter_law else math.inf
    return np.minimum(1 / tally.runs, np.exp(-tally.ensemble.times / (4 * tau)))


def opinion_errors(tally: Tally, opinion: np.ndarray, error: np.ndarray) -> np.ndarray:
    """(T, L): the errors of each voter's mean opinion, widened for an update that every word may have missed.

    One update turns a voter in all the runs of a word.
    """
    ensemble = tally.ensemble
    if tally.filled_groups < 2 or _is_frozen(ensemble.model):
        return error
    is_open = np.ones(error.shape, np.bool_)
    is_open[ensemble.updates == 0] = draws_by_word(ensemble.model)
    is_open[:, placed(ensemble.model, "zealots")[0]] = False
    # As if one more word had gone the other way. Away from ±1 the words have shown how they differ.
    return np.maximum(error, is_open * 2 * opinion**4 / ensemble.words)


def _about_setup(tally: Tally, t: float, left: int, magnetization_error: float, n_a_error: float) -> str:
    ensemble, model = tally.ensemble, tally.ensemble.model
    words = tally.runs / ensemble.runs_in(0)
    if tally.filled_groups < 2 or not t or _is_frozen(model):
        return ""
    if not ensemble.independent and _has_hub(model) and t < 40 * scales.slowest_time(model):
        return f"one update of a hub decides all the runs of a word: {INDEPENDENT_RUNS}"
    if _draws_pulling_zealots(model) and _is_skewed(_pulled_means(model, t), magnetization_error, words):
        return f"rare places of the zealots decide this mean: {way_out(tally)}"
    if (rate := _tossing_rate(model)) and _dissent_spreads(model):
        tosses = rate * model.L * min(t, scales.relaxation_time(model))  # that a word has not forgotten
        effect = tosses / model.L * scales.concentration(model).effective_size / (2 * scales.ordering_time(model))
        if words * tosses < _FEWEST_TOSSES and effect > n_a_error and left < 0.7 * tally.runs:
            return f"a few coin tosses decide this mean: {way_out(tally)}"
    return ""


def _about_sample(tally: Tally, t: float, left: int, n_a: float, error: float, magnetization_error: float) -> str:
    ensemble, model = tally.ensemble, tally.ensemble.model
    if tally.filled_groups < 2 or _is_frozen(model):
        return ""
    start_varies = model.zealots_up or model.zealots_down or (model.kind.is_drawn and model.kind.along_links)
    if not (t or start_varies):
        return ""
    if error < 1e-12 and left:
        return f"all words gave the same n_A, so they cannot show how n_A varies: {way_out(tally)}"
    if magnetization_error < 1e-12 and left and t:
        return f"all words gave the same m, so they cannot show how m varies: {way_out(tally)}"
    if ensemble.independent:
        return ""
    if error > _TOO_WIDE * n_a and left * (error / n_a) ** 2 > 8:
        return f"a few words hold all the disagreement: {way_out(tally)}"
    if left < _FEW_RUNS and _starts_alike(model) and t < 4 * scales.relaxation_time(model):
        return f"the runs of a word have agreed together, and a rare word would not have: {way_out(tally)}"
    return ""


def _draws_pulling_zealots(model: Model) -> bool:
    """Whether zealots are placed at random, under a rule for which `_pulled_means` gives their effect."""
    return bool(model.zealots_up or model.zealots_down) and model.dynamics.is_voter_law


def _tossing_rate(model: Model) -> float:
    """How often a voter tosses a coin: by noise, or by a rule that flips it with nobody against."""
    return model.noise + model.dynamics.own_noise


def _dissent_spreads(model: Model) -> bool:
    """Whether one coin toss in a consensus may win over many voters. If not, a toss is soon undone."""
    degree, opinions = max(model.kind.possible_degrees[0], 1), np.array([1, -1])
    unopposed, one_opposed, all_opposed = model.dynamics.flip_chance(opinions, degree, np.array([[0], [1], [degree]]))
    return bool(np.any(degree * (one_opposed - unopposed) >= _SPREADING * all_opposed[::-1]))


def _starts_alike(model: Model) -> bool:
    """Whether all runs of a word begin with the same opinions."""
    return model.start != "random" or model.up_fraction in (0, 1) or len(model.opinions) == model.L


def _is_frozen(model: Model) -> bool:
    """Whether nothing can ever change."""
    if what_upsets(model) or not _starts_alike(model):
        return False
    chances = starting_chances(model) if not scales.starts_evenly(model) else np.array([model.up_fraction])
    all_up, all_down = chances.all() and not model.zealots_down, not (chances.any() or model.zealots_up)
    final = model.dynamics.final_opinions
    return bool((all_up and 1 in final) or (all_down and -1 in final))


def _has_hub(model: Model) -> bool:
    return scales.concentration(model).greatest_influence > max(_HUB, 4 / model.L)


def _pulled_means(model: Model, t: float) -> np.ndarray:
    """The magnetization at time t for many placings of the zealots, were the network well mixed."""
    up, down = (
        scales.zealots_influence(model, model.zealots_up),
        scales.zealots_influence(model, model.zealots_down, side=1),
    )
    scale = 1 / (scales.zealot_time(model) * np.median(up + down))
    rate = scale * (up + down) + model.noise
    final = scale * (up - down) / rate
    return final + (2 * scales.starting_share(model) - 1 - final) * np.exp(-rate * t)


def _is_skewed(values: np.ndarray, error: float, words: float) -> bool:
    """Whether a mean over `words`, with this error, would be lopsided by a part that is distributed as `values`."""
    third_moment = abs(np.mean((values - values.mean()) ** 3))
    return bool(third_moment > 1e-27 and third_moment / words**2 > _MOST_SKEW * error**3)
