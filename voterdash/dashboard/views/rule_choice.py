"""Choosing a rule or typing one: its list, its formula, its own parameters and its small plot."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...model import PARAMETERS, RULE_PARAMETERS, Model
from ...plots.chart import Series
from ...plots.flip_chance import flip_chance_chart
from ...rules import RULES, Rule, rule_of
from .. import assets
from ..session.session import Session
from .base import Values, View

OWN = "own"  # in the list of rules
_OVERSHOOT = 0.12  # a curve that is no chance shows this far beyond 0 and 1


class RuleChoiceView(View):
    """A formula is a draft until it has run, and stays in its field if it is refused. The plot follows the draft."""

    period, phase = 8, 7  # every eighth frame, and after each intent

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._draft: str | None = None
        self._drafted_beside = session.model.rule
        self._refusal: tuple[Model, str] | None = None  # of the latest change, with the model that stayed
        self._drawn: tuple[object, Values] = None, {}

    def intents(self) -> dict[str, Callable[..., None]]:
        return {"choose_rule": self._choose, "draft_formula": self._type, "run_formula": self._run}

    def set(self, name: str, text: str) -> None:
        """Change the rule or one of its parameters. A refusal shows beside the controls."""
        self._refusal = None
        try:
            self.session.set(name, text)
        except ValueError as error:
            self._refusal = self.session.model, str(error)

    def draw(self) -> Values:
        model = self.session.model
        if model.rule != self._drafted_beside:
            self._draft, self._drafted_beside = None, model.rule
        if self._refusal and self._refusal[0] is not model:
            self._refusal = None
        if self._drawn[0] != (subject := (model, self.session.options.versus, self._draft, self._refusal)):
            self._drawn = subject, self._values(model)
        return self._drawn[1]

    def _choose(self, choice: str) -> None:
        if choice == OWN:
            self._run(self.session.model.dynamics.formula)
        else:
            self._draft = None
            self.set("rule", choice)

    def _type(self, text: str) -> None:
        self._draft, self._drafted_beside, self._refusal = text, self.session.model.rule, None

    def _run(self, text: str | None = None) -> None:
        if (text := self._draft if text is None else text) is not None:
            self._type(text)
            self.set("rule", text)
            self._draft = text if self._refusal else None

    def _values(self, model: Model) -> Values:
        rule, problem = model.dynamics, ""
        if self._draft is not None:
            try:
                rule = rule_of(PARAMETERS["rule"].parse(self._draft))(model.kind, model.a, model.b, model.group)
                rule.check()
            except ValueError as error:
                problem = str(error)
        problem = self._refusal[1] if self._refusal else problem
        is_own = self._draft is not None or model.rule not in RULES
        return self._parameters(rule) | {
            "rule_choice": OWN if is_own else model.rule,
            "rule_help": "" if is_own else f"A voter {rule.deed}.",
            "own_rule": is_own,
            "formula": rule.formula if self._draft is None else self._draft,
            "formula_waits": not problem and rule.name != model.rule,
            "rule_problem": problem,
            "rule_plot": _small_plot(rule),
        }

    def _parameters(self, rule: Rule) -> Values:
        """The words and the slider of each parameter that this rule, or that of the second run, declares."""
        second = self.session.runs[1].model.dynamics.parameters if len(self.session.runs) > 1 else {}
        declared, values = second | rule.parameters, Values()
        for name in RULE_PARAMETERS:
            values[f"{name}_idle"] = name not in declared
            if own := declared.get(name):
                values |= {f"{name}_label": own.label, f"{name}_help": own.doc, f"{name}_stops": " ".join(own.stops)}
        return values


def _small_plot(rule: Rule) -> str:
    chart = flip_chance_chart(rule)
    layers = [(series, _points(series)) for series in chart.series]
    return assets.render("rule_plot.html", chart=chart, layers=layers)


def _points(series: Series) -> list[tuple[float, float]]:
    """The points that have a value, as shares of the plot's width from the left and of its height from the top."""
    x, y = np.asarray(series.x, float), np.clip(series.y, -_OVERSHOOT, 1 + _OVERSHOOT)
    return [(across, 1 - up) for across, up in zip(x.tolist(), y.tolist(), strict=True) if not np.isnan(up)]
