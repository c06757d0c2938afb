"""The rules. The rest of the code asks `model.dynamics` what follows from one, and never compares its name."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from ..parameters.kinds import Choice
from ..text.parsing import parse_choice, refusal
from .classic import Majority, QVoter, Voter
from .formula import FUNCTIONS
from .named import Biased, DistinctQVoter, Ising, Nonlinear, Threshold, free_parameter, typed_rule
from .rule import Offer, Rule

RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (Voter, QVoter, Majority, Nonlinear, Biased, Threshold, Ising, DistinctQVoter)
}
CLASSIC_RULES = Voter.name, QVoter.name, Majority.name  # those that a sweep over "all" rules compares


def rule_of(text: str) -> type[Rule]:
    """The rule with this name or formula."""
    return RULES.get(text) or typed_rule(text)


class RuleChoice(Choice):
    """A rule's name, or a formula."""

    def __init__(self, **rest: Any) -> None:
        super().__init__(default=Voter.name, objects=list(RULES), **rest)

    def check(self, value: Any) -> str:
        if isinstance(value, str) and value in RULES:
            return value
        is_word = isinstance(value, str) and re.fullmatch(r"[\w\s-]*", value) and re.search(r"[^\W\d]{3}", value)
        with suppress(ValueError):
            return parse_choice(self.name, value if is_word else "", RULES)
        if not isinstance(value, str) or not value.strip() or (is_word and value not in FUNCTIONS):
            raise refusal(self.name, value, f"{' or '.join(RULES)}, or a formula such as x**a")
        return typed_rule(" ".join(value.split())).name

    def parse(self, text: str) -> str:
        return self.check(text)

    def describe(self, value: str) -> str:
        return rule_of(value).in_words()

    def _validate(self, value: Any) -> None:
        """Param's hook would refuse all that is not listed. `check` has judged the value."""


__all__ = ["CLASSIC_RULES", "RULES", "Offer", "QVoter", "Rule", "RuleChoice", "Voter", "free_parameter", "rule_of"]
