"""Pinned runs, which the plots of n_A(t) and C(r) draw beside the live one."""

from __future__ import annotations

from collections.abc import Callable

from ...live.run import describe
from ...plots.chart import palette, plain
from ...plots.scene import Pin
from ...wording import clauses
from .. import assets
from ..session import Session
from .base import Values, View

MOST_PINS = 6
_FIRST_COLOR = 2  # the live run and its rival have the first two


class CompareView(View):
    period, phase = 8, 5  # every eighth frame, and after each intent

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._pins: list[Pin] = []
        self._html = ""

    @property
    def pins(self) -> list[Pin]:
        return [] if self.session.concealed else self._pins

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"pin": self._pin, "unpin": self._unpin, "side_by_side": self._side_by_side}

    def draw(self) -> Values:
        offer = "Annealed beside quenched" if self.session.model.kind.has_ring_formulas else "Beside the annealed ring"
        label = "Back to one run" if self.session.options.versus else offer
        return {"pins": self._html, "side_by_side": label}

    def _pin(self) -> None:
        run = self.session.run
        if len(self._pins) == MOST_PINS:
            raise ValueError(f"{MOST_PINS} runs are pinned already. Remove one first.")
        if run.snapshot and (now := run.correlation(steady=False)) and (steady := run.correlation(steady=True)):
            taken = {pin.color for pin in self._pins}
            color = next(c for c in map(palette, range(_FIRST_COLOR, _FIRST_COLOR + MOST_PINS)) if c not in taken)
            label = clauses(describe(run.model), "painted" if run.painted else "")
            details = f"seed {run.seed}, t = {plain(run.snapshot.t)}"
            self._keep([*self._pins, Pin(label, details, color, run.snapshot.activity, now.measured, steady.measured)])

    def _unpin(self, color: str) -> None:
        self._keep([pin for pin in self._pins if pin.color != color])

    def _keep(self, pins: list[Pin]) -> None:
        self._pins, self._html = pins, assets.render("pins.html", pins=pins)

    def _side_by_side(self) -> None:
        self.session.set("versus", "" if self.session.options.versus else "topology")
