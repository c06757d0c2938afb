"""How often results lie beyond their error bars, against a plain loop. `benchmarks.calibration` runs all of it."""

import itertools
import warnings
from collections import deque
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import stats
from scipy.linalg import null_space
from scipy.special import expit

from tests import oracles, plain_loop
from voterdash import Model, simulate
from voterdash.analysis import scales
from voterdash.analysis.ensemble import Tally
from voterdash.analysis.measures import MEASURES
from voterdash.experiments.workers import fill
from voterdash.model import replace, settings
from voterdash.model.outcome import consensus_is_final, what_prevents_consensus
from voterdash.model.population import placed
from voterdash.streams import keys_for

BATCHES = 16
THRESHOLD = 0.05
EPIDEMIC = "(s<0)*(1-(1-a)**n) + (s>0)*b"
STEADY = "steady", "order", "magnetization", "abs_magnetization", "susceptibility", "binder"


def given(graph):
    return Model.from_network(graph)


ORDINARY = {
    "annealed": Model(L=60, p=0.5),
    "quenched": Model(L=60, p=0.5, topology="quenched"),
    "rewired": Model(L=60, p=0.2, nu=2, topology="rewired"),
    "lattice": Model(L=64, p=0.3, topology="lattice"),
    "cubic": Model(L=64, p=0, topology="cubic"),
    "complete": Model(L=60, topology="complete"),
    "scale-free": Model(L=80, nu=2, topology="scale-free"),
    "karate": Model.from_network(nx.karate_club_graph()),
    "Les Misérables": Model.from_network(nx.les_miserables_graph()),
}
AWKWARD = {
    "star": given(nx.star_graph(59)),
    "barbell": given(nx.barbell_graph(10, 3)),
    "lollipop": given(nx.lollipop_graph(29, 1)),
    "path": given(nx.path_graph(24)),
    "two communities": given(nx.planted_partition_graph(2, 20, 0.4, 0.01, seed=1)),
    "tree": Model(L=40, topology="scale-free"),
}
OTHER_RATES = {
    "quenched, link": Model(L=40, p=0.5, topology="quenched", update="link"),
    "karate, invasion": Model.from_network("karate", update="invasion"),
    "star, link": Model.from_network(nx.star_graph(29), update="link"),
    "weighted karate": Model.from_network("karate", weights=True),
    "one-way ring": Model.from_network(nx.DiGraph([*((i, (i + 1) % 20) for i in range(20)), (0, 7)]), directed=True),
    "leader": Model.from_network(nx.gn_graph(30, seed=1), directed=True),
}
VARIANTS = {
    "even": {},
    "biased": {"up_fraction": 0.1},
    "block": {"start": "block", "up_fraction": 0.3},
    "one voter": {"start": "block", "up_fraction": 0.025},
    "noise": {"noise": 0.02},
    "rare noise": {"noise": 2e-4, "up_fraction": 1},
    "zealot": {"zealots_up": 1, "up_fraction": 0},
    "opposed zealots": {"zealots_up": 2, "zealots_down": 1},
    "chosen zealot": {"zealots": {3: 1}, "up_fraction": 0.2},
}


def by_name(model, changes):
    """The variants choose voters by their sites."""
    if "zealots" not in changes or not (names := model.kind.names) or names[0].isdigit():
        return changes
    return changes | {"zealots": {names[site]: opinion for site, opinion in changes["zealots"].items()}}


SETUPS = {
    (network, variant): replace(model, **by_name(model, changes))
    for (network, model), (variant, changes) in itertools.product(
        (ORDINARY | AWKWARD | OTHER_RATES).items(), VARIANTS.items()
    )
}
RULE_VARIANTS = ("even", "block", "noise", "chosen zealot", "opposed zealots")
SETUPS |= {
    (network, f"{variant}, {rule}"): replace(model, rule=rule, **by_name(model, VARIANTS[variant]))
    for (network, model), variant, rule in itertools.product(
        (ORDINARY | AWKWARD | OTHER_RATES).items(), RULE_VARIANTS, ("q-voter", "majority")
    )
    if model.update == "node"
}

# Each formula's chance to flip, written again from its definition.
CHANCES = {
    "ising": lambda s, k, n, a, b: expit(-2 * (k - 2 * n + b * s) / a),
    "nonlinear": lambda s, k, n, a, b: (n / k) ** a,
    "biased": lambda s, k, n, a, b: n / k * np.minimum(1, 1 - a * s),
    "threshold": lambda s, k, n, a, b: 1.0 * (n / k >= a),
    EPIDEMIC: lambda s, k, n, a, b: np.where(s > 0, b, 1 - (1 - a) ** n),
    "1 - x": lambda s, k, n, a, b: 1 - n / k,
    "1": lambda s, k, n, a, b: 1 + 0 * n,
}
FORMULA_VARIANTS = {
    "even, warm": {"rule": "ising", "a": 3},
    "even, cool": {"rule": "ising", "a": 1.6},
    "ordered, cold": {"rule": "ising", "a": 1, "up_fraction": 1},
    "ordered, frozen": {"rule": "ising", "a": 0.6, "up_fraction": 1},
    "block, in a field": {"rule": "ising", "a": 2, "b": 0.3, **VARIANTS["block"]},
    "even, nonlinear": {"rule": "nonlinear", "a": 1.5},
    "noise, nonlinear": {"rule": "nonlinear", "a": 1.5, "noise": 0.05},
    "even, never agreeing": {"rule": "nonlinear", "a": 0.3},
    "one voter, biased": {"rule": "biased", "a": 0.3, **VARIANTS["one voter"]},
    "biased, threshold": {"rule": "threshold", "a": 0.3, **VARIANTS["biased"]},
    "even, dying epidemic": {"rule": EPIDEMIC, "a": 0.01, "b": 0.9},
    "even, lasting epidemic": {"rule": EPIDEMIC, "a": 0.5, "b": 0.15},
    "block, contrarians": {"rule": "1 - x", **VARIANTS["block"]},
    "block, always flipping": {"rule": "1", **VARIANTS["block"]},
}
LASTING = "even, never agreeing", "even, lasting epidemic"  # whose runs would take ages to end
FORMULA_NETWORKS = {
    name: (ORDINARY | AWKWARD)[name] for name in ("annealed", "quenched", "scale-free", "karate", "star")
}
FORMULA_NETWORKS |= {"lattice": Model(L=64, p=0, topology="lattice"), "complete": Model(L=30, topology="complete")}
SETUPS |= {
    (network, variant): replace(model, **changes)
    for (network, model), (variant, changes) in itertools.product(FORMULA_NETWORKS.items(), FORMULA_VARIANTS.items())
}
QUICK_FORMULAS = [
    ("lattice", "ordered, cold"),
    ("annealed", "even, cool"),
    ("complete", "even, never agreeing"),
    ("quenched", "one voter, biased"),
    ("scale-free", "even, lasting epidemic"),
    ("annealed", "block, always flipping"),
]
QUICK = [
    ("quenched", "even, majority"),
    ("annealed", "noise, q-voter"),
    ("karate", "block, majority"),
    ("star", "even, q-voter"),
    ("annealed", "even"),
    ("karate", "even"),
    ("karate", "zealot"),
    ("cubic", "noise"),
    ("star", "even"),
    ("star", "zealot"),
    ("lollipop", "zealot"),
    ("barbell", "one voter"),
    ("path", "biased"),
    ("two communities", "block"),
    ("weighted karate", "chosen zealot"),
    ("one-way ring", "even"),
]


class Result(NamedTuple):
    setup: tuple[str, str]
    quantity: str
    is_flagged: bool
    miss: float  # in errors, those of the result and of the plain loop together
    has_no_error: bool

    @property
    def is_ordinary(self):
        """The steady m is left out, as in any ordered phase it rightly has two branches."""
        is_even = self.setup[1].partition(",")[0] in ("even", "noise")
        return self.setup[0] in ORDINARY and is_even and self.quantity != "magnetization"


class Shares(NamedTuple):
    beyond: float  # of the results without a flag: more than 3 errors off
    wrong_without_error: int
    ordinary_flagged: float
    flagged: float


def shares(results):
    sound = [result for result in results if not result.is_flagged]
    return Shares(
        np.mean([result.miss > 3 for result in sound]),
        sum(result.has_no_error and result.miss > 3 for result in sound),
        np.mean([result.is_flagged for result in results if result.is_ordinary] or [np.nan]),
        1 - len(sound) / len(results),
    )


def times_of(model):
    """From before the first update of most voters to when few runs are left."""
    tau = scales.relaxation_time(model)
    return np.rint(np.array([0.3, 2, 0.3 * tau, tau, 3 * tau, 6 * tau]) * model.L) / model.L


def keeps_moving(model):
    lasts = any(FORMULA_VARIANTS[variant].items() <= settings(model).items() for variant in LASTING)
    return lasts or bool(what_prevents_consensus(model))


def measures_of(model):
    if model.rule != "voter":
        endings = ("consensus", "steady") if model.rule == EPIDEMIC else ("exit", "consensus", "steady")
        return {name: {} for name in (STEADY if keeps_moving(model) else endings)}
    if not consensus_is_final(model):
        return {"plateau": {}, "steady": {}, "order": {}}
    return {"exit": {}, "consensus": {}, "plateau": {}, "tau": {"threshold": THRESHOLD}}


def matrices(model, graph):
    """Who copies whom, the pairs of n_A and influence, as defined. Only a drawn graph comes from the package."""
    L, wiring = model.L, model.kind.wire(keys_for(99, graph))
    links = ((oracles.ring_distances(L) > 0) & (oracles.ring_distances(L) <= wiring.nu)).astype(float)
    links[np.repeat(np.arange(L), np.diff(wiring.offsets)), wiring.ends] = (
        1 if wiring.weights is None else wiring.weights
    )
    if model.topology == "annealed":
        links = oracles.annealed_copying(L, model.p, model.nu)
    elif model.topology == "complete":
        links = 1 - np.eye(L)
    pairs = np.argwhere(links + links.T) if model.kind.along_links else np.argwhere(oracles.ring_distances(L) == 1)
    rates = oracles.by_rule(links, model.update)
    return rates, pairs, np.abs(null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0])


def start_of(model):
    """Each voter's chance to begin with +1, who is a chosen zealot, and the opinions of the other zealots."""
    L, size = model.L, round(model.up_fraction * model.L)
    block = (np.arange(L) >= (L - size) // 2) & (np.arange(L) < (L - size) // 2 + size)
    chances = 1.0 * block if model.start == "block" else np.full(L, model.up_fraction)
    chosen = np.isin(np.arange(L), placed(model, "zealots")[0])
    chances[chosen] = 1
    return chances, chosen, np.repeat([1, -1], [model.zealots_up, model.zealots_down])


def truth_of_rule(model, runs, is_hasty=True):
    """As `truth_of`, under any other rule. Steady values are taken at twice the times that the measures plan."""
    L, times = model.L, times_of(model)
    last = MEASURES[next(iter(measures_of(model)))]().sampling(model)[0][-1]
    is_hasty &= not keeps_moving(model)
    if keeps_moving(model):
        last *= 2
    elif is_hasty:
        last //= 10  # runs that are stuck would take the plain loop too long
    window = 2 * np.rint(np.linspace(last / 4, last / 2, 32)) + np.arange(32) % 2
    updates = np.unique(np.append(np.rint(times * L), window)).astype(np.int64)
    is_redrawn = model.topology == "annealed" and model.rule != "q-voter"
    flips = np.zeros((0, 0, 0))
    if model.rule in CHANCES:
        up, degree, against = np.indices((2, L, L))
        flips = (
            CHANCES[model.rule](2 * up - 1, np.maximum(degree, 1), np.minimum(against, degree), model.a, model.b) * 1.0
        )
    graphs = BATCHES * (runs // 128 if model.kind.is_drawn else 1)
    sums, consensus = np.zeros((BATCHES, 7, len(updates))), np.zeros(BATCHES)
    for graph in range(graphs):
        listens, pairs, _ = matrices(replace(model, p=0) if is_redrawn else model, graph)
        rule = np.ceil(listens) if is_redrawn else listens, is_redrawn * model.p / L, 2 * (model.rule == "q-voter")
        start = start_of(model)
        curves, time = plain_loop.run_rule(*rule, flips, pairs, *start, model.noise, updates, runs // graphs, graph)
        sums[graph % BATCHES] += curves * BATCHES / runs
        consensus[graph % BATCHES] += time * BATCHES / runs
    n_a, m, squares, voter, lead, fourths, won = sums.transpose(1, 2, 0)
    rows = np.searchsorted(updates, np.rint(times * L))
    curves, late = {"n_a": n_a, "magnetization": m, "opinion": voter}, np.isin(updates, window)
    if is_hasty and won[-1].mean() > 0.5 and np.ptp(won[late], axis=0).any():  # the last runs are still being won
        return truth_of_rule(model, runs, is_hasty=False)
    samples = {f"{name} {k}": curve[row] for name, curve in curves.items() for k, row in enumerate(rows)}
    samples |= {"exit": won[-1]} | ({} if n_a[-1].any() else {"consensus": consensus})
    n_a, m, squares, lead, fourths = (curve[late].mean(axis=0) for curve in (n_a, m, squares, lead, fourths))
    if keeps_moving(model) and consensus_is_final(model) and consensus.mean() < 0.999 * updates[-1] / L:
        n_a, m, squares, lead, fourths = np.outer([0, -(model.rule == EPIDEMIC), 1, 1, 1], np.ones(BATCHES))  # all end
    samples |= {"steady": n_a, "order": squares, "magnetization": m, "abs_magnetization": lead}
    samples |= {"susceptibility": L * (squares - lead**2), "binder": 1 - fourths / (3 * squares**2)}
    return {name: (np.mean(values), stats.sem(values)) for name, values in samples.items()}


def truth_of(model, runs=4096):
    """Each quantity's value and error."""
    if model.rule != "voter":
        return truth_of_rule(model, runs // (4 if model.rule in CHANCES else 2))
    L, times = model.L, times_of(model)
    plateau = MEASURES["plateau"]().ensemble(model, 0, 64)
    settled = min(plateau.updates[-1], round(1.5 * times[-1] * L))
    fine = np.geomspace(0.1, times[-1], 80) if "tau" in measures_of(model) else []
    steady = np.rint(times[-1] * L * (np.array([1000]) if consensus_is_final(model) else np.linspace(3, 5, 12)))
    updates = np.unique(np.append(np.rint(np.concatenate((times, [settled / L], fine)) * L), steady)).astype(np.int64)
    chances, chosen, zealots = start_of(model)
    graphs = BATCHES * (runs // 128 if model.kind.is_drawn else 1)
    sums, consensus, bias = np.zeros((BATCHES, 4, len(updates))), np.zeros(BATCHES), np.zeros(BATCHES)
    for graph in range(graphs):
        rates, pairs, influence = matrices(model, graph)
        curves, time = plain_loop.run(
            rates,
            pairs,
            chances,
            chosen,
            zealots,
            model.noise,
            updates,
            consensus_is_final(model),
            runs // graphs,
            graph,
        )
        sums[graph % BATCHES] += curves * BATCHES / runs
        consensus[graph % BATCHES] += time * BATCHES / runs
        bias[graph % BATCHES] += (2 * np.average(chances, weights=influence) - 1) ** 2 * BATCHES / graphs
    (n_a, m, squares, voter), rows = sums.transpose(1, 2, 0), np.searchsorted(updates, np.rint(times * L))
    curves = {"n_a": n_a, "magnetization": m, "opinion": voter}
    samples = {f"{name} {k}": curve[row] for name, curve in curves.items() for k, row in enumerate(rows)}
    samples["consensus"] = consensus
    last = np.searchsorted(updates, settled)
    with np.errstate(all="ignore"):
        if model.kind.along_links and len(zealots) < 2:
            samples["plateau"] = n_a[last] * (L - 1) / L / (1 - squares[last]) * (1 if model.noise else 1 - bias)
    late = updates >= steady[0]
    samples |= {"steady": n_a[late].mean(axis=0), "order": squares[late].mean(axis=0), "exit": (1 + m[-1]) / 2}
    if len(fine) and n_a.mean(axis=1).max() > THRESHOLD > n_a[rows[-1]].max():
        peak = n_a.mean(axis=1).argmax()
        falls = np.minimum.accumulate(n_a[peak:], axis=0)
        samples["tau"] = [np.interp(-THRESHOLD, -each, updates[peak:] / L) for each in falls.T]
    return {name: (np.mean(values), stats.sem(values)) for name, values in samples.items()}


def results_of(setup, truth, seed, independent=False, realizations=1024):
    model = SETUPS[setup]
    options = {"independent": independent, "per_node": True, "observe": {"observed": lambda spins, _: spins[:, -1]}}
    with warnings.catch_warnings(action="ignore"):
        data = simulate(model, times_of(model), realizations, seed, 1, 1, **options)
    data = data.isel(node=-1)
    found = {
        f"{name} {k}": (data[name].values[k], data[f"{name}_err"].values[k], data.problem.values[k])
        for name in ("n_a", "magnetization", "opinion", "observed")
        for k in range(data.t.size)
    }
    tallies = {}
    for name, options in measures_of(model).items():
        if name in truth:
            measure, runs = MEASURES[name](independent=independent, **options), "steady" if name in STEADY else name
            if runs not in tallies:
                tallies[runs] = Tally(measure.ensemble(model, seed, realizations))
                deque(fill([tallies[runs]], workers=1), maxlen=0)
            found[name] = measure.estimate(tallies[runs])
    for name, (value, error, problem) in found.items():
        expected, uncertainty = truth[name.replace("observed", "opinion")]
        miss = abs(value - expected) / (np.hypot(error, uncertainty) + 1e-12)
        yield Result(setup, name, bool(problem), miss, error < 1e-12)
