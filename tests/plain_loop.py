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
