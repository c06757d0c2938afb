"""A measure against one parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model import Model
from ..theory import NotApplicable, critical_noise
from ..theory.annealing import annealed_ring
from ..theory.choice import NO_THEORY
from .fits import PowerLaw, fit_power_law
from .measures import Branches


class Critical(NamedTuple):
    """The value of a sweep's parameter at which theory puts a transition."""

    x: float
    label: str

    @classmethod
    def of(cls, model: Model, variable: str) -> Critical | None:
        """That of a sweep of `model` over `variable`, if one is known. A quenched ring gets the annealed one's."""
        if variable != "noise" or not model.kind.has_ring_formulas:
            return None
        try:
            noise = critical_noise(annealed_ring(model))
        except NotApplicable:
            return None
        whose = "annealed " if model.kind.is_quenched_ring else ""
        return cls(noise, f"{whose}critical ε = {noise:.3g}") if noise else None


@dataclass(frozen=True, eq=False)
class Trend:
    """A measure against one parameter x, as arrays with NaN where there is nothing.

    A point with a problem has no value.
    """

    name: str
    x: np.ndarray
    value: np.ndarray
    error: np.ndarray
    lower_bound: np.ndarray
    theory: np.ndarray
    annealed_limit: np.ndarray  # the formula for an infinite annealed ring, whatever the topology
    theory_is: str  # "exact", or the name of an estimate
    theory_error: np.ndarray = field(default_factory=lambda: np.empty(0))  # NaN unless it is sampled
    is_power_law: bool = True  # whether one is expected, and so fitted
    undecided: np.ndarray = field(default_factory=lambda: np.empty(0))  # the share of runs that had not agreed
    has_problem: np.ndarray = field(default_factory=lambda: np.empty(0, bool))
    critical: Critical | None = None
    # Where runs from different starts disagree, the highest and the lowest of their values.
    upper_branch: np.ndarray = field(default_factory=lambda: np.empty(0))
    upper_branch_err: np.ndarray = field(default_factory=lambda: np.empty(0))
    lower_branch: np.ndarray = field(default_factory=lambda: np.empty(0))
    lower_branch_err: np.ndarray = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(
        cls,
        name: str,
        x: Sequence[float],
        results: Sequence[Mapping[str, Any]],
        is_power_law: bool = True,
        critical: Critical | None = None,
    ) -> Trend:
        """The trend of these points' results, which may come in any order of x."""
        order = np.argsort(x)
        names = (
            "value",
            "error",
            "lower_bound",
            "theory",
            "annealed_limit",
            "theory_error",
            "undecided",
            *Branches._fields,
        )
        columns = {name: np.array([result.get(name) for result in results], float)[order] for name in names}
        columns["has_problem"] = np.array([bool(result.get("problem")) for result in results], bool)[order]
        kinds = (str(result["theory_is"]) for result in results)
        kind = max((each for each in kinds if not each.startswith(NO_THEORY)), default="")
        return cls(
            name,
            np.array(x, float)[order],
            theory_is=kind.partition(":")[0],
            is_power_law=is_power_law,
            critical=critical,
            **columns,
        )

    @cached_property
    def fit(self) -> PowerLaw | None:
        return fit_power_law(self.x, self.value, self.error) if self.is_power_law else None

    @cached_property
    def theory_exponent(self) -> float | None:
        """The exponent of a power law through the theory's values, if every fitted point has one."""
        fitted = np.isfinite(self.value)
        law = fit_power_law(self.x[fitted], self.theory[fitted], 0 * self.x[fitted])
        return law.exponent if self.fit and law and np.isfinite(self.theory[fitted]).all() else None

    @property
    def exponents(self) -> dict[str, float]:
        """The fitted exponent, its error and the theory's exponent, by name. NaN where there is none."""
        exponent, error, _ = self.fit or (np.nan,) * 3
        exact = np.nan if self.theory_exponent is None else self.theory_exponent
        return {"exponent": exponent, "exponent_err": error, "theory_exponent": exact}
