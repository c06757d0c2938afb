"""Several names in one cell: how they are split, and the evidence on which marks separate them."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..cells import is_number, name_key
from .columns import Column
from .proposal import clamp
from .table import PUNCTUATION, share

_WORDS = (" and ", " & ", " und ", " et ", " y ", " e ", "/", " ")  # which are often within a name too
_LONGEST_NAME = 3  # pieces


class Splitter:
    """Splits a cell at `marks`, but not within the name of one of `owners`, who have rows of their own."""

    def __init__(self, marks: tuple[str, ...], owners: Collection[str] = ()) -> None:
        self._pattern = re.compile(f"({'|'.join(map(re.escape, marks))})") if marks else None
        compound = [name for name in owners if self._pattern and self._pattern.search(name)]
        self._whole = set(map(name_key, owners if "\n" in marks else compound))
        # Where all are written as “Lee, Ann”, so are those who did not answer.
        self._are_pairs = "," in marks and share("," in name for name in owners) > 0.8

    def __call__(self, cell: str) -> list[str]:
        cell = cell.strip()
        if not self._pattern:
            return [cell] if cell else []
        is_list = cell.startswith("[") and cell.endswith("]")  # as Python writes one
        parts = self._pattern.split(cell[1:-1] if is_list else cell)
        names = map(str.strip, self._rejoined(parts) if self._whole else parts[::2])
        return list(filter(None, (name.strip("'\"") for name in names) if is_list else names))

    def _rejoined(self, parts: list[str]) -> list[str]:
        """`parts` has pieces, and between them the marks."""
        names, start = [], 0
        while start < len(parts):
            ends = range(start + 2 * _LONGEST_NAME - 1, start, -2)
            least = start + (3 if self._are_pairs and parts[start + 1 : start + 2] == [","] else 1)
            end = next(
                (end for end in ends if end > least and name_key("".join(parts[start:end])) in self._whole), least
            )
            names.append("".join(parts[start:end]))
            start = end + 1
        return names


def odds_of_marks(cells: list[str], owner: Column, prior: float) -> dict[str, float]:
    """The points for each mark that would split some of these cells. `prior` is for the cells' being lists at all."""
    odds: dict[str, float] = {}
    distinct = [cell[:1000] for cell in dict.fromkeys(cells) if cell and name_key(cell) not in owner.values][:200]
    known = owner.values | set(map(name_key, distinct))
    for mark in (*PUNCTUATION, *_WORDS):
        if not (marked := [cell for cell in distinct if mark in cell][:30]):
            continue
        taken = tuple(other for other in odds if odds[other] > 0)
        before, after = Splitter(taken, owner.typed), Splitter((*taken, mark), owner.typed)
        changed = [new for cell in marked if (new := set(after(cell)) - set(before(cell)))]
        pieces = {name_key(piece) for new in changed for piece in new}
        if not pieces:
            continue
        hits = len(pieces & known) / owner.coverage
        evidence = {
            "pieces that are known names": min(3 * hits, 9),
            "pieces that are not": -min(len(pieces - known) * owner.coverage, 6) * (mark in _WORDS),
            "words among numbers": -6 * (owner.numeric > 0.8 and not all(map(is_number, pieces))),
            "many such cells": clamp(len(changed) - 1, 0, 3) * (mark not in _WORDS),
            "names that hold the mark": -3 * any(mark in name for name in owner.typed) * (1 + (mark in _WORDS)),
            "another mark separates": -2 * bool(taken),
            "decimal commas": -9 * (mark == "," and all(map(is_number, distinct))),
        }
        odds[mark] = prior + sum(evidence.values())
    return odds
