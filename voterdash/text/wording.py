"""Sentences from their parts."""

from __future__ import annotations


def counted(count: int, thing: str) -> str:
    """A count with its noun: `1 core`, `2 cores`."""
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, with a space between them."""
    return " ".join(filter(None, parts))


def as_sentence(clause: str) -> str:
    """The clause with a full stop, and with a capital unless it opens with a symbol. Empty if the clause is."""
    opening = clause.partition(" ")[0]
    is_word = opening.isascii() and opening.isalpha() and (len(opening) > 1 or opening == "a")
    return clause and f"{clause[0].upper() if is_word else clause[0]}{clause[1:].rstrip('.')}."


def clauses(*parts: str | None) -> str:
    """The parts that are not empty, with a comma between them."""
    return ", ".join(filter(None, parts))
