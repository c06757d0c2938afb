"""A set-up: the `Model`, its voters, and how it can end."""

from .handling import MAX_SEED, check_model, check_seed, describe_values, recorded, replace
from .model import (
    CORE,
    MAX_SITES,
    PARAMETERS,
    PLACEMENTS,
    RULE_PARAMETERS,
    SYMBOLS,
    Model,
    essential_values,
    essentials,
    rebuild,
    refuse_unused,
    settings,
    unused_parameters,
)

__all__ = [
    "CORE",
    "MAX_SEED",
    "MAX_SITES",
    "PARAMETERS",
    "PLACEMENTS",
    "RULE_PARAMETERS",
    "SYMBOLS",
    "Model",
    "check_model",
    "check_seed",
    "describe_values",
    "essential_values",
    "essentials",
    "rebuild",
    "recorded",
    "refuse_unused",
    "replace",
    "settings",
    "unused_parameters",
]
