import pytest

from voterdash.dashboard.views.status import signed


@pytest.mark.parametrize(
    ("m", "text"),
    [(-0.0025, "0.00"), (0.0025, "0.00"), (-0.0, "0.00"), (-0.006, "−0.01"), (0.9975, "+0.99"), (-1, "−1.00")],
)
def test_the_magnetization_reads_as_neither_minus_zero_nor_a_false_consensus(m, text):
    assert signed(m) == text
