import pytest

from voterdash.dashboard.views.status import signed


@pytest.mark.parametrize(
    ("m", "text"),
    [(-0.0025, "0.00"), (0.0025, "0.00"), (-0.0, "0.00"), (-0.006, "−0.01"), (0.9975, "+0.99"), (-1, "−1.00")],
)
def test_the_magnetization_reads_as_neither_minus_zero_nor_a_false_consensus(m, text):
    assert signed(m) == text


@pytest.mark.parametrize(
    ("setup", "phases"),
    [
        # The plateau sets in at about t = 150, and the ring orders at about t = 800.
        ("L=400&p=0.1", {2: "coarsening", 100: "on the plateau", 500: "collapsing to consensus", 10**6: "finished"}),
        ("L=400&p=0.1&noise=0.01", {1: "coarsening", 500: "noisy: no consensus is final"}),
        ("L=400&start=block", {2: "the block is fraying"}),
        ("L=400&topology=complete", {20: "drifting by chance", 200: "collapsing to consensus"}),
        ("L=60&zealots=0:1,30:-1", {2: "tug of war between zealots"}),
        ("L=60&strokes=3@0:zealot_up,5@30:zealot_down", {4: "painted", 6: "tug of war between zealots"}),
        ("L=300&p=0.3&topology=quenched&rule=majority", {1: "under way", 500: "no further run can agree"}),
        ("L=60&rule=1-x", {50: "no consensus is final"}),
        ("L=64&topology=lattice&rule=ising&a=0.5&up_fraction=1", {5: "no consensus is final"}),
    ],
)
def test_the_status_line_names_each_phase(visit, setup, phases):
    page, named = visit(f"{setup}&seed=1&t=0&tab=lessons"), {}
    for t in phases:
        page.do("go_to", str(t))
        page.settle()
        named[t] = page["phase"]
        assert page["status"].endswith(page["phase"])
    assert named == phases


def test_only_a_lasting_consensus_counts_under_an_epidemic(visit):
    page = visit("L=60&rule=(s<0)*a*x%2B(s>0)*b&a=0.1&b=0.5&up_fraction=1&seed=1&t=0&tab=lessons")
    page.settle()
    assert "0 of 64 at consensus" in page["status"]
    page.do("go_to", "1000")
    page.settle()
    assert (page["tally"], page["phase"]) == ("Only −1 can win for good, and it has won 64.", "finished")
