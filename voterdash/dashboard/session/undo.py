"""The way back from a change that has discarded something which the viewer made."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ...engine.strokes import Strokes
from ...model import CORE, PARAMETERS, PLACEMENTS, RULE_PARAMETERS, Model, essentials
from ...rules import RULES
from ..options import STROKE_KEYS

_MOST_STEPS = 10


class Setup(NamedTuple):
    """All that decides a viewer's trajectories."""

    model: Model
    seed: int
    versus: str
    strokes: Mapping[str, Strokes]  # under their `STROKE_KEYS`

    @property
    def options(self) -> dict[str, Any]:
        """All but the model, as `RunningSetup.start` takes it."""
        return {"seed": self.seed, "versus": self.versus, **self.strokes}

    @classmethod
    def of(cls, model: Model, options: Mapping[str, Any]) -> Setup:
        strokes = {key: options[key] for key in STROKE_KEYS if key in options}
        return cls(model, options["seed"], options["versus"], strokes)


class Undo:
    """Is told of every change of set-up, and keeps the set-ups that lost something by one.

    The network's shape is no loss, as it is on show and a click away. Nor is what a lesson has brought along.
    """

    def __init__(self) -> None:
        self._steps: list[tuple[Setup, list[str]]] = []  # each set-up with what it lost, the latest last
        self.provided: Setup | None = None  # by the latest lesson

    @property
    def note(self) -> str:
        """What the latest change has discarded, in a sentence. Empty if there is nothing to undo."""
        if not self._steps:
            return ""
        *others, last = self._steps[-1][1]
        return f"That change cleared {', '.join(others)} and {last}." if others else f"That change cleared {last}."

    def notice(self, before: Setup, after: Setup, asked: Collection[str] = ()) -> None:
        """Keep `before` if `after` lacks some of it. `asked` names what the viewer has meant to change."""
        lost = _losses(before, after, asked)
        if self.provided:
            made = _losses(before, self.provided, ())
            lost = [each for each in lost if each in made]
        if lost and not (self._steps and self._steps[-1][0] == before):  # a drag makes the same change many times
            self._steps = [*self._steps[1 - _MOST_STEPS :], (before, lost)]

    @property
    def latest(self) -> Setup | None:
        """The set-up to go back to."""
        return self._steps[-1][0] if self._steps else None

    def drop(self, setup: Setup) -> None:
        self._steps = [step for step in self._steps if step[0] is not setup]

    def forget(self) -> None:
        self._steps = []

    def forget_files(self) -> None:
        """Forget the set-ups on given networks, so that a viewer's earlier files do not pile up in memory."""
        self._steps = [step for step in self._steps if not step[0].model.kind.is_given]


def _losses(before: Setup, after: Setup, asked: Collection[str]) -> list[str]:
    """What `before` has and `after` lacks, in words that name no voter."""
    lost, rule, new_rule = [], before.model.rule, after.model.rule
    if "rule" in asked and new_rule in RULES and not any(rule in (each.name, each.formula) for each in RULES.values()):
        lost.append("your formula")
    for name, value in essentials(before.model).items():
        now = getattr(after.model, name)
        if name in CORE or name in asked or now == value or (name in RULE_PARAMETERS and rule != new_rule):
            continue
        if name not in PLACEMENTS:
            lost.append(f"{'the ' if isinstance(value, str) else ''}{PARAMETERS[name].describe(value)}")
        elif len(now) < len(value) or before.model.network == after.model.network:
            lost.append(f"chosen {name}")
    if any(list(each) != list(after.strokes.get(key, ())[: len(each)]) for key, each in before.strokes.items()):
        lost.append("brush strokes")
    if before.versus and not after.versus and "versus" not in asked:
        lost.append("the second run")
    return lost
