"""Choosing words by a table of cases. `choose` in `static/js/explorer/numbers.js` reads the same tables.

A case is a condition and its words. A condition lists terms that must all hold, as in `not stuck, t > 0.3 * tau`,
and the words name facts in braces. A fact that is not given counts as false and empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from .wording import clauses

Cases = Sequence[tuple[str, str]]


def choose(cases: Cases, facts: Mapping[str, Any]) -> str:
    """The words of the first case that holds, without the clauses that are empty. Nothing if no case holds."""
    known = defaultdict(str, facts)
    for condition, words in cases:
        if all(_holds(term, known) for term in condition.split(", ") if term):
            return clauses(*(clause.strip() for clause in words.format_map(known).split(", ")))
    return ""


def _holds(term: str, facts: Mapping[str, Any]) -> bool:
    match term.split():
        case ["not", name]:
            return not facts[name]
        case [name, ">", factor, "*", other]:
            return facts[name] > float(factor) * facts[other]
    return bool(facts[term])
