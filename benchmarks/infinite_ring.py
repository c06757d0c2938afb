"""The infinite ring's curves beside simulations, over random rules, p, ν, noise and starts.

Each set-up is compared at five times, of which the last is the end of its curve or `--t-max`. It passes if n_A, m and
C(r) at four distances are all within their stated errors of the runs' means. The runs' own standard errors count too,
by as much as lets an exact curve fail one set-up in 200.
"""

import argparse
import time
import warnings

import numpy as np
from scipy import stats

from voterdash import Model, simulate, solve

DISTANCES = [2, 4, 8, 16]
FALSE_ALARMS = 0.005


def random_rule(luck: np.random.Generator) -> dict:
    def between(low: float, high: float) -> float:
        return round(luck.uniform(low, high), 2)

    rules = [
        {"rule": "majority"},
        {"rule": "q-voter", "group": int(luck.integers(2, 6))},
        {"rule": "distinct-q-voter", "group": 2},
        {"rule": "nonlinear", "a": between(0.4, 3)},
        {"rule": "biased", "a": between(-0.3, 0.3)},
        {"rule": "threshold", "a": between(0.2, 0.8)},
        {"rule": "ising", "a": between(0.5, 4)},
        {"rule": "ising", "a": between(0.5, 4), "b": between(-0.5, 0.5)},
        {"rule": "(s<0)*(1-(1-a)**n) + (s>0)*b", "a": between(0.1, 0.6), "b": between(0.1, 0.6)},
        {"rule": "a*(1-x) + (1-a)*x**2", "a": between(0.02, 0.9)},
    ]
    return rules[luck.integers(len(rules))]


def random_model(luck: np.random.Generator, L: int) -> Model:
    return Model(
        L=L,
        p=float(f"{10 ** luck.uniform(-1.7, 1):.2g}"),
        nu=int(luck.choice([1, 1, 2, 3])),
        noise=luck.choice([0, float(f"{10 ** luck.uniform(-2.5, -0.3):.2g}")], p=[0.3, 0.7]),
        up_fraction=luck.choice([0.5, round(luck.uniform(), 2)], p=[0.3, 0.7]),
        **random_rule(luck),
    )


def compare(model: Model, t_max: float, words: int, seed: int) -> tuple[float, dict[str, float], float]:
    """The last time, each quantity's worst deviation as a share of what is allowed, and the theory's CPU seconds."""
    started = time.process_time()
    curves = solve(model, np.geomspace(0.05, t_max, 400), r_max=DISTANCES[-1], estimate=True).dropna("t")
    seconds = time.process_time() - started
    expected = curves.sel(t=curves.t[-1].item() * np.array([0.02, 0.1, 0.3, 0.6, 1]), method="nearest")
    times = np.rint(expected.t.values * model.L) / model.L
    expected = solve(model, times - [0, 0, 0, 0, 1e-9], r_max=DISTANCES[-1], estimate=True).sel(r=DISTANCES)
    measured = simulate(model, times, 64 * words, seed, r_max=DISTANCES[-1], workers=1).sel(r=DISTANCES)
    limit = stats.t.isf(FALSE_ALARMS / 2 / (len(times) * (2 + len(DISTANCES))), min(words, 32) - 1)
    worst = {}
    for name in "n_a", "magnetization", "correlation":
        allowed = expected[f"{name}_err"].values + limit * measured[f"{name}_err"].values
        worst[name] = float(np.nanmax(np.abs(measured[name].values - expected[name].values) / (allowed + 1e-12)))
    return times[-1], worst, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--setups", type=int, default=100)
    parser.add_argument("--L", type=int, default=10**5)
    parser.add_argument("--words", type=int, default=12, help="of 64 runs each")
    parser.add_argument("--t-max", type=float, default=60)
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    warnings.simplefilter("ignore")
    passed, seconds = [], []
    for seed in range(asked.first_seed, asked.first_seed + asked.setups):
        model = random_model(np.random.default_rng(seed), asked.L)
        last, worst, took = compare(model, asked.t_max, asked.words, seed)
        passed.append(max(worst.values()) <= 1)
        seconds.append(took)
        shares = ", ".join(f"{name} {share:.2f}" for name, share in worst.items())
        print(f"{'ok ' if passed[-1] else 'OFF'} {shares} to t = {last:.3g} in {took:.2f} s: {model!r}", flush=True)
    print(f"{sum(passed)} of {len(passed)} set-ups are within their stated errors.")
    print(f"Their curves took {np.median(seconds):.2f} s of CPU time in the median, and {max(seconds):.1f} s at most.")


if __name__ == "__main__":
    main()
