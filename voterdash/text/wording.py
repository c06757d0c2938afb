"""Sentences from their parts."""

from __future__ import annotations


def counted(count: int, thing: str) -> str:
    """A count with its noun: `1 core`, `2 cores`."""
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, with a space between them."""
    return " ".join(filter(None, parts))


def clauses(*parts: str | None) -> str:
    """The parts that are not empty, with a comma between them."""
    return ", ".join(filter(None, parts))
