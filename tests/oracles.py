"""The model written out plainly from its definition, sharing no code with the package."""

import functools
import itertools
import math

import numpy as np
from scipy.linalg import expm
from scipy.sparse.csgraph import shortest_path


def f(R, alpha, N):
    """The paper's f_R(α, N)."""
    return sum(math.comb(N, n) * alpha**n * (1 - alpha) ** (N - n) / (R + n) for n in range(min(N, 100) + 1))


def ring_distances(L):
    gaps = np.abs(np.subtract.outer(np.arange(L), np.arange(L)))
    return np.minimum(gaps, L - gaps)


def annealed_copying(L, p, nu):
    """[i, j]: the probability that i copies j."""
    a, b = f(2 * nu, p / L, L - 1 - 2 * nu), p / L * f(2 * nu + 1, p / L, L - 2 - 2 * nu)
    return np.select([ring_distances(L) == 0, ring_distances(L) <= nu], [0, a], b)


def by_rule(listens, update):
    """[i, j]: how often per unit of time i copies j, from the weights with which each listens."""
    if update == "link":
        return len(listens) * listens / listens.sum()
    totals = listens.sum(axis=1 if update == "node" else 0, keepdims=True)
    return listens / np.where(totals, totals, 1)


def graph_copying(L, nu, shortcuts, update="node"):
    linked = ((ring_distances(L) <= nu) & (ring_distances(L) > 0)).astype(float)
    for i, j in shortcuts:
        linked[i, j] = linked[j, i] = 1
    return by_rule(linked, update)


def all_graphs(L, p, nu):
    """Every quenched graph's probability and copying matrix."""
    pairs = np.argwhere(np.triu(ring_distances(L) > nu))
    for present in itertools.product((False, True), repeat=len(pairs)):
        yield (
            math.prod(p / L if is_there else 1 - p / L for is_there in present),
            graph_copying(L, nu, pairs[list(present)]),
        )


def states(L):
    """(2^L, L): 1 where a site holds +1. State number n has site i in its bit i."""
    return np.arange(2**L)[:, None] >> np.arange(L) & 1


def one_update(copying, noise=0, zealots=()):
    """The transition matrix of a single update."""
    L, ups = len(copying), states(len(copying))
    numbers, matrix = np.arange(2**L), np.zeros((2**L, 2**L))
    for i in set(range(L)) - set(zealots):
        matrix[numbers, numbers ^ 1 << i] = ((1 - noise) * (ups != ups[:, [i]]) @ copying[i] + noise / 2) / L
    return matrix + np.diag(1 - matrix.sum(axis=1))


DEFINITIONS = {  # the chance to flip, with a share x of the k neighbours against a voter who holds s
    "voter": lambda x, **_: x,
    "q-voter": lambda x, q, **_: x**q,
    "majority": lambda x, **_: 0.5 if math.isclose(x, 0.5) else float(x > 0.5),
    "nonlinear": lambda x, a, **_: x**a,
    "biased": lambda x, s, a, **_: x * (1 - abs(a) if a * s > 0 else 1),
    "threshold": lambda x, a, **_: float(x >= a),
    "ising": lambda n, k, s, a, b, **_: (1 - s * math.tanh((s * (k - 2 * n) + b) / a)) / 2,
    "distinct-q-voter": lambda n, k, q, **_: math.prod((n - j) / (k - j) for j in range(q)) if n >= q else 0,
}


def law_of(model):
    """The model's chance to flip, as a function of s, k and n. A typed formula must also be Python."""
    names = {"exp": math.exp, "tanh": math.tanh, "sqrt": math.sqrt, "a": model.a, "b": model.b, "q": model.group}
    law = DEFINITIONS.get(model.rule) or (lambda **values: eval(model.rule, values))
    return functools.cache(lambda s, k, n, x=None: float(law(s=s, k=k, n=n, x=x or n / k, **names)) if k else 0.0)


def flip_chances(law, listens):
    """[state, i]: the chance that i flips when it is updated without noise. It listens to j with listens[i, j]."""
    ups = states(len(listens))
    return np.stack([chances_of_voter(law, row, ups, i) for i, row in enumerate(listens)], axis=1)


def chances_of_voter(law, listens, ups, i):
    against = (ups != ups[:, [i]]) & (listens > 0)
    counts, k = against.sum(axis=1), int(np.count_nonzero(listens))
    shares = against @ listens / listens.sum() if len(set(listens) - {0}) > 1 else counts / (k or 1)
    return [law(2 * int(own) - 1, k, int(n), float(x)) for own, n, x in zip(ups[:, i], counts, shares, strict=True)]


def annealed_chances(law, L, p, nu):
    """As `flip_chances`, averaged over every set of shortcuts that a voter can have."""
    chances = np.zeros((2**L, L))
    far = range(nu + 1, L - nu)
    for present in itertools.product((False, True), repeat=len(far)):
        steps = [*range(1, nu + 1), *range(L - nu, L), *itertools.compress(far, present)]
        listens = sum(np.roll(np.eye(L), step, axis=1) for step in steps)
        chances += math.prod(p / L if each else 1 - p / L for each in present) * flip_chances(law, listens)
    return chances


def step_of(chances, noise=0, zealots=()):
    """The transition matrix of a single update, from `flip_chances`."""
    size, L = chances.shape
    numbers, matrix = np.arange(size), np.zeros((size, size))
    for i in set(range(L)) - set(zealots):
        matrix[numbers, numbers ^ 1 << i] = ((1 - noise) * chances[:, i] + noise / 2) / L
    return matrix + np.diag(1 - matrix.sum(axis=1))


def product_state(chances):
    """The distribution in which site i holds +1 with probability chances[i]."""
    return np.where(states(len(chances)), chances, 1 - np.asarray(chances)).prod(axis=1)


def dense_correlation(L, p, nu, t, noise=0, up_fraction=0.5):
    """C(r, t) for r = 0..L − 1, by the matrix exponential of its equation of motion."""
    motion = 2 * ((1 - noise) * annealed_copying(L, p, nu) - np.eye(L))
    motion[0] = 0
    return expm(motion * t) @ np.where(np.arange(L), (2 * up_fraction - 1) ** 2, 1)


def pair_motion(copying, noise=0, zealots=()):
    """The generators of the means and of the flattened correlations, as dense matrices."""
    L = len(copying)
    single = (1 - noise) * (copying - np.diag(copying.sum(axis=1))) - noise * np.eye(L)
    single[list(zealots)] = 0
    pairs = np.kron(single, np.eye(L)) + np.kron(np.eye(L), single)
    pairs[:: L + 1] = 0
    return single, pairs


def along_links(pairs, copying, distances):
    """The mean over the pairs that are r links apart, or NaN if there are none."""
    apart = shortest_path(copying > 0, directed=False, unweighted=True)
    return [pairs[apart == r].mean() if r in apart else math.nan for r in distances]


def by_distance(pairs, distances):
    """The mean of C[i, i + r] over i."""
    return [np.roll(pairs, -r, axis=1).diagonal().mean() for r in distances]
