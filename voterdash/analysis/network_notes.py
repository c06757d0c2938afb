"""What has to be said beside the results of a network other than the ring."""

from __future__ import annotations

from ..model import Model, is_ring
from ..networks.distances import MOST_UNSAMPLED, SAMPLE


def describe_network(model: Model, with_correlation: bool = False) -> str:
    if is_ring(model):
        return ""
    sentences = [model.network.account] if model.topology == "custom" else []
    if model.topology == "rewired" and model.p:
        sentences.append("Any part that rewiring cuts off is joined back by moving one more link.")
    sentences.append("n_A is over all links.")
    if with_correlation:
        is_sampled = model.L > MOST_UNSAMPLED and model.topology != "complete"
        sample = f", and C(r) from r = 2 on is over a sample of up to {SAMPLE} pairs" * is_sampled
        sentences.append(f"r is the distance along links{sample}.")
    return " ".join(sentences)
