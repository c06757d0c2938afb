"""Splitting a cell that lists several names."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..cells import name_key
from .table import share

_LONGEST_NAME = 3  # pieces


class Splitter:
    """Splits a cell at `marks`, but not within the name of one of `respondents`, who have rows of their own."""

    def __init__(self, marks: tuple[str, ...], respondents: Collection[str] = ()) -> None:
        self._pattern = re.compile(f"({'|'.join(map(re.escape, marks))})") if marks else None
        compound = [name for name in respondents if self._pattern and self._pattern.search(name)]
        self._whole = set(map(name_key, respondents if "\n" in marks else compound))
        # Where all are written as “Lee, Ann”, so are those who did not answer.
        self._are_pairs = "," in marks and share("," in name for name in respondents) > 0.8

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
