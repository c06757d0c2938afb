"""What every chart of the run has. To add one, put a module with a `ChartView` in this folder."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ...plots.chart import Chart
from ..options import TABS
from ..session import Session
from ..transport.slots import ChartSlot
from .base import Values, View
from .compare import CompareView


@dataclass(frozen=True)
class Card:
    """A chart's place on the page."""

    name: str
    title: str
    tabs: tuple[str, ...]
    symbol: str = ""  # follows the title, in HTML
    width: int = 1  # relative to its neighbours; a row holds 3
    order: int = 100  # lower numbers come first

    def __post_init__(self) -> None:
        if not self.name.isidentifier():
            raise ValueError(f"A card's name must be one word, and “{self.name}” is not.")
        if not self.tabs or not set(self.tabs) <= set(TABS):
            raise ValueError(f"The card {self.name} needs a tuple of tabs from {TABS}, and has {self.tabs!r}.")


class ChartView(View):
    card: ClassVar[Card]
    period, phase = 4, 1

    def __init__(self, session: Session, compare: CompareView) -> None:
        super().__init__(session)
        self.compare, self._slot = compare, ChartSlot(self.card.name)
        self.slots = [self._slot]
        self.note = ""  # stands beside the title; `chart` may set it

    @abstractmethod
    def chart(self) -> Chart:
        """The chart at present. A run has no snapshot until it is set up."""

    def visible(self) -> bool:
        return self.session.options.tab in self.card.tabs

    def draw(self) -> Values:
        return self._slot.draw(self.chart(), repr(self.session.model)) | {f"{self.card.name}_note": self.note}
