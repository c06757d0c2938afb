from voterdash.analysis.trend import Trend
from voterdash.plots.sweeps import scaling_chart


def trend(name, x, theory):
    results = [
        {"value": at, "error": 0.1, "lower_bound": float("nan"), "theory": theory * at, "annealed_limit": at}
        | {"theory_is": "exact"}
        for at in x
    ]
    return Trend.of(name, x, results)


def test_a_sweep_under_way_may_have_more_points_of_one_topology():
    chart = scaling_chart("p", "ξ", [trend("annealed", [1, 2, 3], theory=1), trend("quenched", [1, 2], theory=2)])
    assert [len(series.x) for series in chart.series if series.style == "points"] == [3, 2]
    assert "annealed, L → ∞" not in [series.label for series in chart.series]  # the annealed theory lies on it
