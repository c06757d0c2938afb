"""Pinned runs, which the plots of n_A(t) and C(r) draw beside the live one."""

from __future__ import annotations

from collections.abc import Callable

from ...live.run import describe
from ...model.population import labelled
from ...plots.chart import palette, plain
from ...plots.live_vocabulary import Says
from ...plots.scene import Pin
from ...text.wording import clauses
from .. import assets
from ..export import setup_of
from ..session.session import Session
from .base import Values, View

MOST_PINS = 6
_FIRST_COLOR = 2  # the live run and its rival have the first two


class CompareView(View):
    period, phase = 8, 5  # every eighth frame, and after each intent

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._listed: list[tuple[str, str, str]] = []
        self._html = ""

    @property
    def pins(self) -> tuple[Pin, ...]:
        return () if self.session.concealed else self._labelled_pins()

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"pin": self._pin, "unpin": self._unpin, "side_by_side": self._side_by_side}

    def draw(self) -> Values:
        offer = Says.both_rings if self.session.model.kind.has_ring_formulas else Says.beside_ring
        label = Says.one_run if self.session.options.versus else offer
        pins = self._labelled_pins()
        if (listed := [(pin.label, pin.details, pin.color) for pin in pins]) != self._listed:
            self._listed, self._html = listed, assets.render("pins.html", pins=pins)
        return {"pins": self._html, "side_by_side": label}

    def _labelled_pins(self) -> tuple[Pin, ...]:
        """The pins, with a class's names in their labels while those are shown."""
        pins, labels = list(self.session.saved_state.pins), self.session.labels
        for index, pin in enumerate(pins):
            if labels and pin.numbered:
                rest = pin.label.removeprefix(describe(pin.numbered))
                pins[index] = pin._replace(label=describe(labelled(pin.numbered, labels)) + rest)
        return tuple(pins)

    def _pin(self) -> None:
        run, saved_state = self.session.run, self.session.saved_state
        if len(saved_state.pins) == MOST_PINS:
            raise ValueError(f"{MOST_PINS} runs are pinned already. Remove one first.")
        snapshot, now, steady = run.snapshot, run.correlation(steady=False), run.correlation(steady=True)
        if not (snapshot and now and steady):
            return
        taken = {pin.color for pin in saved_state.pins}
        color = next(c for c in map(palette, range(_FIRST_COLOR, _FIRST_COLOR + MOST_PINS)) if c not in taken)
        label = self._free_label(clauses(describe(run.model), f"seed {run.seed}", "painted" if run.painted else ""))
        details = f"pinned at t = {plain(snapshot.t)}"
        setup = setup_of(run, snapshot) | {"note": details}
        numbered = run.model if run.model.kind.is_given and not run.model.kind.names else None
        curves = snapshot.activity, now.measured, steady.measured
        saved_state.pins += (Pin(label, details, setup, color, *curves, numbered),)

    def _free_label(self, label: str) -> str:
        taken = {pin.label for pin in self.session.saved_state.pins}
        labels = (label, *(f"{label} ({number})" for number in range(2, MOST_PINS + 1)))
        return next(each for each in labels if each not in taken)

    def _unpin(self, color: str) -> None:
        saved_state = self.session.saved_state
        saved_state.pins = tuple(pin for pin in saved_state.pins if pin.color != color)

    def _side_by_side(self) -> None:
        self.session.set("versus", "" if self.session.options.versus else "topology")
