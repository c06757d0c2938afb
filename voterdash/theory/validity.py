"""Where the exact solution holds."""

import warnings

from ..model import Model


class NotApplicable(ValueError):
    """The exact solution does not cover this set-up."""


class AnnealedApproximation(UserWarning):
    """A quenched model was given: the result is exact for its annealed counterpart only."""


def why_not(model: Model) -> str | None:
    """The reason that the solution does not cover `model`, or None if it does."""
    if model.zealots_up or model.zealots_down:
        return "The exact solution treats all voters alike, and zealots break that."
    if model.start != "random":
        return f"The exact solution begins with uncorrelated opinions, and the {model.start} start is correlated."
    return None


def is_approximate(model: Model) -> bool:
    """Without shortcuts the two topologies are the same ring."""
    return model.topology == "quenched" and model.p > 0


def require(model: Model) -> None:
    if reason := why_not(model):
        raise NotApplicable(reason)
    if is_approximate(model):
        message = "There is no exact theory on a quenched graph: this is the annealed approximation."
        warnings.warn(message, AnnealedApproximation, stacklevel=3)
