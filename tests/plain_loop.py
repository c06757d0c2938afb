"""The model run one voter at a time, with nothing shared between runs, and no code shared with the engine."""

import numba
import numpy as np

_GUESSES = 8192  # of where a search ends


@numba.njit(cache=True)
def run(rates, pairs, chances, chosen, zealots, noise, updates, to_consensus, runs, seed):
    """`rates[i, j]` is how often i copies j. n_A is over `pairs`, and voter i starts with +1 by `chances[i]`.

    `chosen` flags the zealots who have their own places. `zealots` are the opinions of others, which each run places
    anew. Returns the sums over the runs of n_A, m, m² and the last voter's spin after each number of `updates`, and
    of the times to consensus.
    """
    np.random.seed(seed)
    L = len(rates)
    listeners, speakers = np.nonzero(rates)
    thresholds = np.append(np.cumsum(rates.ravel()[rates.ravel() > 0]) / L, 2.0)  # the last stands for an idle step
    guesses = np.searchsorted(thresholds, np.arange(_GUESSES + 1) / _GUESSES)
    sums, time = np.zeros((4, len(updates))), 0.0
    for _ in range(runs):
        spins, stubborn = np.where(np.random.random(L) < chances, 1, -1), chosen.copy()
        places = np.random.permutation(L)[: len(zealots)]
        for k in range(len(zealots)):
            spins[places[k]], stubborn[places[k]] = zealots[k], True
        total, step = np.int64(spins.sum()), 0
        for row in range(len(updates) + to_consensus):
            stop = updates[row] if row < len(updates) else 2**62
            while step < stop and (noise > 0 or -L < total < L):
                step += 1
                luck = np.random.random()
                if luck < noise:
                    voter, opinion = np.random.randint(0, L), 2 * np.random.randint(0, 2) - 1
                else:
                    luck = (luck - noise) / (1 - noise)
                    link = guesses[int(luck * _GUESSES)]
                    while thresholds[link] < luck:
                        link += 1
                    if link == len(listeners):
                        continue
                    voter, opinion = listeners[link], spins[speakers[link]]
                if not stubborn[voter]:
                    total += opinion - spins[voter]
                    spins[voter] = opinion
            if row < len(updates):
                apart = 0.0
                for k in range(len(pairs) * (-L < total < L)):
                    apart += spins[pairs[k, 0]] != spins[pairs[k, 1]]
                sums[0, row] += apart / len(pairs)
                sums[1, row] += total / L
                sums[2, row] += (total / L) ** 2
                sums[3, row] += spins[-1]
        time += step / L
    return sums, time


@numba.njit(cache=True)
def run_rule(listens, far_chance, group, flips, pairs, chances, chosen, zealots, noise, updates, runs, seed):
    """As `run`, for the q-voter rule, or with a `group` of 0 the majority rule, or else for the table `flips`.

    i listens to j with the weight `listens[i, j]`, and outside the q-voter rule to each other voter with `far_chance`.
    `flips[up, k, n]` is the chance to flip with n of k neighbours against. It also sums |m|, m⁴, the runs in which all
    hold +1, and the time until all agree for good or the last of the `updates`.
    """
    np.random.seed(seed)
    L = len(listens)
    heard = [np.nonzero(listens[voter])[0] for voter in range(L)]
    bounds = [np.cumsum(listens[voter][heard[voter]]) for voter in range(L)]
    sums, time = np.zeros((7, len(updates))), 0.0
    lowest = -L - 1 if noise or (len(flips) and flips[0, 2, 0]) else -L  # the totals at which a run ends
    highest = L + 1 if noise or (len(flips) and flips[1, 2, 0]) else L
    for _ in range(runs):
        spins, stubborn = np.where(np.random.random(L) < chances, 1, -1), chosen.copy()
        places = np.random.permutation(L)[: len(zealots)]
        for k in range(len(zealots)):
            spins[places[k]], stubborn[places[k]] = zealots[k], True
        total, step = np.int64(spins.sum()), 0
        for row in range(len(updates)):
            while step < updates[row] and lowest < total < highest:
                step += 1
                voter, opinion = np.random.randint(0, L), 2 * np.random.randint(0, 2) - 1
                is_deliberate = np.random.random() >= noise
                if is_deliberate and len(flips):
                    degree, against = _count(spins, listens[voter], heard[voter], voter, far_chance)
                    chance = flips[(spins[voter] + 1) // 2, degree, against]
                    opinion = -spins[voter] if np.random.random() < chance else spins[voter]
                elif is_deliberate:
                    field = _field(spins, listens[voter], heard[voter], bounds[voter], voter, far_chance, group)
                    opinion = int(np.sign(field)) if abs(field) > 1e-9 else opinion
                if not stubborn[voter]:
                    total += opinion - spins[voter]
                    spins[voter] = opinion
            apart = (spins[pairs[:, 0]] != spins[pairs[:, 1]]).mean()
            m = total / L
            sums[:, row] += np.array([apart, m, m**2, spins[-1], abs(m), m**4, total == L])
        time += step / L
    return sums, time


@numba.njit(cache=True, inline="always")
def _count(spins, weights, heard, voter, far_chance):
    """How many neighbours a voter has in this update, and how many of them are against it."""
    degree, against = len(heard), 0
    for other in heard:
        against += spins[other] != spins[voter]
    other = np.random.geometric(far_chance) - 1 if far_chance else len(spins)
    while other < len(spins):
        if other != voter and not weights[other]:
            degree, against = degree + 1, against + (spins[other] != spins[voter])
        other += np.random.geometric(far_chance)
    return degree, against


@numba.njit(cache=True)
def _field(spins, weights, heard, bounds, voter, far_chance, group):
    """Positive if the voter is to hold +1, negative for −1, and 0 at a tie."""
    field = 0.0
    if not len(heard):
        return 1.0 * spins[voter]
    for _ in range(group):
        field += spins[heard[np.searchsorted(bounds, np.random.random() * bounds[-1])]]
    if group:
        return field if abs(field) == group else 1.0 * spins[voter]
    for other in heard:
        field += weights[other] * spins[other]
    other = np.random.geometric(far_chance) - 1 if far_chance else len(spins)
    while other < len(spins):
        field += spins[other] * (other != voter and not weights[other])
        other += np.random.geometric(far_chance)
    return field
