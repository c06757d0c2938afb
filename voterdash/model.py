"""The model's parameters: their bounds and their meaning."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any

import numpy as np
import param

from .parsing import check_number, describe_range, parse_choice, parse_number, refusal

MAX_SITES = 10**7
MAX_SEED = 2**64 - 1


class Quantity(param.Number):
    """A bounded number whose errors name the value and the whole range."""

    whole = False

    def __set__(self, obj: Any, value: Any) -> None:
        super().__set__(obj, check_number(self.name, value, *self.limits, self.whole))

    @property
    def limits(self) -> tuple[Any, Any]:
        return self.bounds  # type: ignore[return-value]

    def parse(self, text: str) -> Any:
        return parse_number(self.name, text, *self.limits, self.whole)


class Count(Quantity):
    whole = True


class Choice(param.Selector):
    def __set__(self, obj: Any, value: Any) -> None:
        if not isinstance(value, str) or value not in self.objects:
            raise refusal(self.name, value, " or ".join(self.objects))
        super().__set__(obj, value)

    def parse(self, text: str) -> str:
        return parse_choice(self.name, text, self.objects)


class Model(param.Parameterized):
    """The voter model on a ring with shortcuts.

    One update: a random site copies a random neighbour. One unit of time is L updates.
    A value outside the limits raises ValueError and leaves the model as it was.
    """

    L: Any = Count(800, bounds=(4, MAX_SITES), label="Voters L", doc="How many voters sit on the ring.")
    p: Any = Quantity(0.1, bounds=(0, 10), label="Shortcuts p", doc="Far links per voter; 0 is a plain ring.")
    nu: Any = Count(1, bounds=(1, 10), label="Neighbours ν", doc="Ring neighbours on each side of a voter.")
    topology: Any = Choice(
        default="annealed",
        objects=["annealed", "quenched"],
        label="Topology",
        doc="Shortcuts redrawn each time, or fixed.",
    )
    start: Any = Choice(
        default="random",
        objects=["random", "block", "alternating"],
        label="Starting state",
        doc="How the opinions are laid out at t = 0.",
    )
    up_fraction: Any = Quantity(0.5, bounds=(0, 1), label="Share of +1", doc="In a random or block start.")
    noise: Any = Quantity(0.0, bounds=(0, 1), label="Noise ε", doc="Chance of a coin toss, not a copy.")
    zealots_up: Any = Count(0, bounds=(0, MAX_SITES), label="Zealots for +1", doc="Voters who hold +1 for ever.")
    zealots_down: Any = Count(0, bounds=(0, MAX_SITES), label="Zealots for −1", doc="Voters who hold −1 for ever.")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._check_together()
        self._accepted = settings(self)

    def __repr__(self) -> str:
        return f"Model({', '.join(f'{name}={value!r}' for name, value in essentials(self).items())})"

    def _check_together(self) -> None:
        if 2 * self.nu + 2 > self.L:
            allowed = describe_range(2 * self.nu + 2, MAX_SITES, whole=True)
            raise refusal("L", self.L, f"{allowed} when nu = {self.nu} (at least 2·nu + 2)")
        if self.p > self.L:
            raise refusal("p", self.p, f"{describe_range(0, self.L, whole=False)} when L = {self.L}")
        if (zealots := self.zealots_up + self.zealots_down) > self.L:
            allowed = f"{describe_range(0, self.L, whole=True)}: there cannot be more zealots than sites"
            raise refusal("zealots_up + zealots_down", zealots, allowed)

    @param.depends("L", "p", "nu", "zealots_up", "zealots_down", watch=True)
    def _accept_or_undo(self) -> None:
        # A watcher, so that `param.update` is judged on its end result and not on its order.
        try:
            self._check_together()
        except ValueError:
            with param.parameterized.discard_events(self):
                self.param.update({name: self._accepted[name] for name in _COUPLED})
            raise
        self._accepted = settings(self)


PARAMETERS: dict[str, Any] = {name: p for name, p in Model.param.objects().items() if name != "name"}
SYMBOLS = {
    "nu": "ν",
    "noise": "ε",
    "up_fraction": "share of +1",
    "zealots_up": "+1 zealots",
    "zealots_down": "−1 zealots",
}
_CORE = ("L", "p", "nu", "topology")
_COUPLED = ("L", "p", "nu", "zealots_up", "zealots_down")


def settings(model: Model) -> dict[str, Any]:
    """Every parameter by name."""
    return {name: getattr(model, name) for name in PARAMETERS}


def essentials(model: Model) -> dict[str, Any]:
    """The four main parameters, and any other that is not at its default."""
    return {n: v for n, v in settings(model).items() if n in _CORE or v != PARAMETERS[n].default}


def replace(model: Model, **changes: Any) -> Model:
    return Model(**settings(model) | changes)


def check_seed(seed: Any) -> int:
    """The seed as an int; a fresh, short one in place of None."""
    if seed is None:
        return int(np.random.default_rng().integers(1, 10**6))
    return check_number("seed", int(seed) if isinstance(seed, Integral) else seed, 0, MAX_SEED, whole=True)


def consensus_is_final(model: Model) -> bool:
    """Whether every realization ends in a consensus that lasts."""
    return not model.noise and not (model.zealots_up and model.zealots_down)


def shortcut_probability(L: float, p: float, nu: int) -> float:
    """q, the chance that an annealed update copies a far site. L may be infinite.

    A site with n shortcuts uses one with probability n/(2ν + n), and n is binomial (Poisson at L = ∞).
    Summing that directly stays exact at tiny p, where the paper's closed forms and 1 − 2νa both cancel.
    """
    far_sites = L - 1 - 2 * nu
    if p == L:
        return far_sites / (L - 1)
    n = np.arange(1, min(far_sites, 120) + 1)  # p ≤ 10, so later terms are below 1e-80
    ratios = p / n if math.inf == L else (far_sites - n + 1) / n * p / (L - p)
    weights = np.cumprod(ratios)  # relative to n = 0
    return float(np.sum(weights * n / (2 * nu + n)) / (1 + weights.sum()))
