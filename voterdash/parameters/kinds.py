"""Kinds of parameter. A declaration holds all that the page, the address and the commands need to offer one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import param

from ..text.parsing import as_typed, check_number, parse_choice, parse_number, refusal, show
from ..text.wording import counted
from .placement import Placement

_SLIDER_STEPS = 200
_MOST_NAMED = 2  # chosen voters, in a description


class Quantity(param.Number):
    """A bounded number whose errors name the value and the whole range.

    `symbol` names it in plots, `stops` are where the page's slider can stand, and `sweep` are values to suggest for
    a sweep. Any other value can be typed.
    """

    __slots__ = ("stops", "sweep", "symbol")
    whole = False
    __get__ = param.Parameter.__get__  # Number's also looks for a function to call, which takes twice as long

    def __init__(
        self, default: float, *, symbol: str = "", stops: Sequence[float] = (), sweep: str = "", **rest: Any
    ) -> None:
        self.symbol, self.stops, self.sweep = symbol, tuple(map(show, stops)), sweep
        super().__init__(default, **rest)

    def __set__(self, obj: Any, value: Any) -> None:
        super().__set__(obj, self.check(value))

    @property
    def limits(self) -> tuple[Any, Any]:
        return self.bounds  # type: ignore[return-value]

    def check(self, value: Any) -> Any:
        return check_number(self.name, as_typed(value), *self.limits, self.whole)

    def parse(self, text: str) -> Any:
        return as_typed(parse_number(self.name, text, *self.limits, self.whole))

    def describe(self, value: Any) -> str:
        return f"{self.symbol or self.name} = {show(value if self.whole else float(f'{value:.6g}'))}"

    def get_soft_bounds(self) -> tuple[Any, Any]:
        """The ends of Panel's slider.

        Without an upper end Panel gives a box to type in, where a slider could not reach every step.
        """
        low, high = super().get_soft_bounds()
        assert low is not None and high is not None
        return low, high if self.softbounds or high - low <= _SLIDER_STEPS * (self.step or 1) else None


class Count(Quantity, param.Integer):
    whole = True


class Choice(param.Selector):
    """One of a few words. `phrase` says a value in running text."""

    __slots__ = ("phrase",)

    def __init__(self, *, phrase: str = "{}", **rest: Any) -> None:
        self.phrase = phrase
        super().__init__(**rest)

    def __set__(self, obj: Any, value: Any) -> None:
        super().__set__(obj, self.check(value))

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.objects:
            raise refusal(self.name, value, " or ".join(self.objects))
        return value

    def parse(self, text: str) -> str:
        return parse_choice(self.name, text, self.objects)

    def describe(self, value: str) -> str:
        return self.phrase.format(value)


class Placed(param.Parameter):
    """Opinions of chosen voters."""

    def __init__(self, **rest: Any) -> None:
        super().__init__(Placement(), **rest)

    def __set__(self, obj: Any, value: Any) -> None:
        super().__set__(obj, self.check(value))

    def check(self, value: Any, listed_sites: np.ndarray | None = None) -> Placement:
        try:
            return Placement.of(value, listed_sites)
        except ValueError as error:
            raise ValueError(f"In {self.name}, {error}") from None

    parse = check

    def describe(self, value: Any) -> str:
        chosen, noun = self.check(value), str(self.name).removesuffix("s")
        if not 0 < len(chosen) <= _MOST_NAMED or chosen.is_whole:
            return counted(len(chosen), f"chosen {noun}")
        signs = {1: "+1", -1: "−1"}
        return " and ".join(f"{signs[opinion]} {noun} at {str(voter)[:20]}" for voter, opinion in chosen.items())


def decades(first: int, last: int, fine: bool = False) -> list[float]:
    """Round numbers from 10^first to 10^last."""
    steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if fine else (1, 2, 5)
    return [float(f"{step}e{power}") for power in range(first, last) for step in steps] + [10.0**last]
