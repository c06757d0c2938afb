"""What a sweep can measure. A measure says how to sample it, and how to read it from measured or exact curves."""

from .base import ACTIVE_BONDS, TIME, Branches, Curve, Estimate, Measure, Theory
from .consensus import ConsensusTime
from .crossing import CrossingTime
from .exit import ExitProbability
from .length import CorrelationLength
from .moments import (
    AbsoluteMagnetization,
    BinderCumulant,
    SteadyDisagreement,
    SteadyFunction,
    SteadyMagnetization,
    SteadyOrder,
    Susceptibility,
)
from .plateau import Plateau

MEASURES: dict[str, type[Measure]] = {
    "plateau": Plateau,
    "xi": CorrelationLength,
    "tau": CrossingTime,
    "consensus": ConsensusTime,
    "exit": ExitProbability,
    "steady": SteadyDisagreement,
    "order": SteadyOrder,
    "magnetization": SteadyMagnetization,
    "abs_magnetization": AbsoluteMagnetization,
    "susceptibility": Susceptibility,
    "binder": BinderCumulant,
}
FUNCTION = "function"  # what a result calls a `SteadyFunction`, which only Python can give

__all__ = [
    "ACTIVE_BONDS",
    "FUNCTION",
    "MEASURES",
    "TIME",
    "Branches",
    "Curve",
    "Estimate",
    "Measure",
    "SteadyFunction",
    "Theory",
]
