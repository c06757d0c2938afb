"""The form in which a viewer sees how their file was read, and changes that."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..networks.options import LAYOUTS, ReadOptions
from ..parsing import parse_choice, parse_number
from . import assets
from .upload import Reading

ROLES = {"": "Not used", "node": "Node", "neighbour": "Linked to", "weight": "Weight"}

_ROWS_SHOWN = 4  # below the header
_DIRECTIONS: dict[str, bool | str] = {"no": False, "forward": True, "reverse": "reverse"}
_INCOMPLETE = "Above the table, choose the column of a node, and at least one that it is linked to."


class ReadingForm:
    """`options` are what the viewer has asked for. What they leave open is shown as the latest reading settled it."""

    def __init__(self, reading: Reading) -> None:
        self.options = reading.options
        # These are remembered, as a reading that fails does not say.
        self._has_weights = self._has_directions = self._has_parts = False
        self.show(reading)

    def show(self, reading: Reading) -> None:
        self.reading, preview = reading, reading.preview
        self._has_weights |= preview.has_weights or bool(reading.options.weights)
        self._has_directions |= preview.has_directions or bool(reading.options.directed)
        self._has_parts |= preview.has_parts or reading.options.part == "largest"
        self._width = max(map(len, preview.rows), default=0)
        if reading.options == self.options:
            columns = preview.columns or tuple(int(number) - 1 for number in self.options.columns or ())
            self._roles = {column: "neighbour" if place else "node" for place, column in enumerate(columns)}
            if isinstance(number := self.options.weights, int) and not isinstance(number, bool):
                self._roles[number - 1] = "weight"
            elif preview.weight_column is not None:
                self._roles[preview.weight_column] = "weight"
        self._render()

    @property
    def has_anything_to_choose(self) -> bool:
        preview = self.reading.preview
        has_switches = self._has_weights or self._has_directions or self._has_parts
        return bool(preview.rows or self.reading.choices or preview.sheets[1:] or has_switches)

    def values(self) -> dict[str, Any]:
        options, preview = self.options, self.reading.preview
        is_incomplete = bool(self._roles) and not self._columns()
        return self._html | {
            **{f"role_{column}": self._roles.get(column, "") for column in range(self._width)},
            "problem": _INCOMPLETE if is_incomplete else self.reading.problem,
            "is_table": bool(preview.rows),
            "header": bool(preview.header_rows if options.header is None else options.header),
            "layout": options.layout or preview.layout,
            "two_mode": options.two_mode,
            "sheet": options.sheet or preview.sheet,
            "has_weights": self._has_weights,
            "weights": bool(options.weights),
            "has_directions": self._has_directions,
            "directed": next(word for word, value in _DIRECTIONS.items() if value == (options.directed or False)),
            "has_parts": self._has_parts,
            "largest": options.part == "largest",
        }

    def choose(self, number: str) -> None:
        """One of the reading's choices."""
        if choices := self.reading.choices:
            _, answer = choices[int(parse_number("choice", number, 0, len(choices) - 1, whole=True))]
            self.options = replace(self.options, **answer)

    def set(self, name: str, text: str) -> None:
        if name == "sheet":  # which has columns of its own
            self.options = ReadOptions(sheet=text or None)
            self._has_weights = self._has_directions = False
        elif name == "layout":
            layout = text and parse_choice(name, text, LAYOUTS)
            self.options = replace(self.options, layout=layout or None, columns=None)
        elif name == "largest":
            self.options = replace(self.options, part="largest" if text == "1" else "all")
        elif name == "directed":
            self.options = replace(self.options, directed=_DIRECTIONS.get(text, False))
        else:
            switch: dict[str, Any] = {parse_choice("option", name, ("header", "two_mode", "weights")): text == "1"}
            self.options = replace(self.options, **switch)

    def assign(self, number: str, role: str) -> None:
        """Give a column a role. The options follow as soon as the roles make a link."""
        column = int(parse_number("column", number, 0, self._width - 1, whole=True))
        if (role := role and parse_choice("role", role, tuple(ROLES)[1:])) in ("node", "weight"):
            self._roles = {other: held for other, held in self._roles.items() if held != role}
        self._roles = {other: held for other, held in (self._roles | {column: role}).items() if held}
        if columns := self._columns():
            weights = next((other + 1 for other, held in self._roles.items() if held == "weight"), False)
            layout = "adjacency" if self.options.layout == "adjacency" else None
            self.options = replace(self.options, columns=columns, weights=weights, layout=layout)
        self._render()

    def _columns(self) -> tuple[int, ...]:
        """Counted from 1. Empty unless there are a node and a neighbour."""
        node, neighbours = (
            [n + 1 for n, held in self._roles.items() if held == role] for role in ("node", "neighbour")
        )
        return (*node, *sorted(neighbours)) if node and neighbours else ()

    def _render(self) -> None:
        """The parts are separate, so that a control is not replaced while it has the focus."""
        preview = self.reading.preview
        first = max(preview.header_rows - 1, 0)
        context = {
            "roles": ROLES,
            "columns": range(self._width),
            "used": range(self._width) if preview.layout == "matrix" else self._roles,
            "rows": preview.rows[first : preview.header_rows + _ROWS_SHOWN],
            "has_header": bool(preview.header_rows),
            "is_matrix": preview.layout == "matrix",
            "sheets": preview.sheets,
            "choices": self.reading.choices,
        }
        parts = ("roles", "rows", "sheets", "choices")
        self._html = {part: assets.render("reading_parts.html", part=part, **context).strip() for part in parts}
