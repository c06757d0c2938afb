"""What the theories of an infinite population share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Generator, Sequence

import numpy as np

from ...model import Model
from ...model.population import zealot_counts
from ..theory import FOR_EVER, Case, Curves, Predicted, Theory
from .closure import Closure
from .following import Following
from .steady import steady_means


class Limit(Theory):
    """A theory of the limit L → ∞ under any rule, from a random start. A new one overrides `closures`."""

    is_exact = False

    @abstractmethod
    def closures(self, model: Model) -> Sequence[Closure]:
        """Its equations, ever finer. The gap between two gives the error, which a single one leaves unknown."""

    def obstacle(self, model: Model) -> str:
        if any(zealot_counts(model)):
            return "This rule’s theory treats all voters alike, and zealots break that."
        if model.opinions:
            return "This rule’s theory treats all voters alike, and chosen opinions break that."
        if model.start != "random":
            return f"This rule’s theory begins with uncorrelated opinions, and the {model.start} start is correlated."
        return ""

    def curves(self, case: Case) -> Curves:
        return Following(case.model, self.closures(case.model), case.distances)

    def means(self, case: Case, t: np.ndarray) -> Generator[None, None, Predicted]:
        """The steady state is found on its own, so it is known even where the way to it is not."""
        if (is_finite := t < FOR_EVER).all():
            return (yield from super().means(case, t))
        means = yield from self.steady(case)
        if is_finite.any():
            means = (yield from super().means(case, t[is_finite])).followed_by(means)
        return means.rows(np.where(is_finite, np.cumsum(is_finite) - 1, -1))

    def steady(self, case: Case) -> Generator[None, None, Predicted]:
        """The means at t = ∞, as one row."""
        return steady_means(case.model, self.closures(case.model), case.distances)
