"""Sampled walks beside the run that they predict, on a quenched ring of a million. CPU time, on one core."""

from voterdash import Model, simulate, solve

from .peers import cpu_seconds

if __name__ == "__main__":
    model, times, results = Model(L=10**6, topology="quenched"), [1, 10, 100, 1000], {}
    solve(Model(topology="quenched"), 1, r_max=1, estimate=True)  # compiling is not counted
    simulate(Model(topology="quenched"), 1)
    quick = cpu_seconds(
        lambda: results.update(walks=solve(model, times, seed=1, r_max=1, estimate=True, realizations=64))
    )
    slow = cpu_seconds(lambda: results.update(run=simulate(model, times, 64, 1, r_max=1, workers=1)))
    walks, run = results["walks"], results["run"]
    print(f"Walks: n_A(1000) = {walks.n_a[-1]:.5f}, to {(walks.n_a_err / walks.n_a).max():.2%}, in {quick:.2f} s")
    print(f"64 runs: {run.n_a[-1]:.5f} in {slow:.1f} s, or {slow / quick:.0f} times as long")
