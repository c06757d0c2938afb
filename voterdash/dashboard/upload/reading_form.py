"""The form in which a viewer sees how their file was read, and changes that."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from ...networks.files.text import ENCODINGS
from ...networks.options import LAYOUTS, MARKS, SWITCHES, ReadOptions
from ...text.parsing import parse_choice, parse_number
from .. import assets
from .upload import Reading

ROLES = {"": "Not used", "node": "Node", "neighbour": "Linked to", "weight": "Weight"}

_SWITCHES = (*SWITCHES, "keep_negative")
_COLUMNS_SHOWN = 40
_COLUMNS_IN_VIEW = 5  # about so many fit without scrolling
_DIRECTIONS: dict[str, bool | str] = {"no": False, "forward": True, "reverse": "reverse"}
_SEPARATORS = ((), (",",), (";",), ("\n",), (" ",), ("、",), ("，",), ("،",))
_INCOMPLETE = "Above the table, choose the column of a node, and at least one that it is linked to."


class ReadingForm:
    """`options` are what the viewer has asked for. What they leave open is shown as the latest reading settled it."""

    def __init__(self, reading: Reading) -> None:
        self.options = reading.options
        self._offered: set[str] = set()  # controls that have applied to this file, as a failed reading does not say
        self._roles: dict[int, str] = {}
        self._order: list[int] = []  # of the columns that are shown
        self._keeps_order = False
        self.show(reading)

    def show(self, reading: Reading) -> None:
        """Take over what has come of the latest options."""
        self.reading, preview = reading, reading.preview
        applies = {
            "weights": preview.has_weights,
            "directed": preview.has_directions,
            "part": preview.has_parts,
            "last_answer": preview.settled.get("last_answer"),
        }
        self._offered |= {name for name in applies if applies[name]} | dict(reading.options.given).keys()
        if reading.options == self.options:
            self._roles = self._roles_in_effect()
        if not self._keeps_order:
            self._order = self._columns_in_use_first()
        self._render()

    @property
    def has_anything_to_choose(self) -> bool:
        preview = self.reading.preview
        has_guessed_encoding = bool(preview.encoding) and not preview.encoding.startswith("utf")
        return bool(preview.rows or self.reading.choices or preview.sheets[1:] or self._offered or has_guessed_encoding)

    def values(self) -> dict[str, Any]:
        """The form's part of a frame."""
        options, preview = self.options, self.reading.preview
        in_effect = preview.settled | dict(options.given)
        is_incomplete = bool(self._roles) and not self._columns() and in_effect.get("layout") != "matrix"
        is_asking = options.directed is None and any("directed" in answer for _, answer in self.reading.choices)
        directed = next(word for word, value in _DIRECTIONS.items() if value == (options.directed or False))
        return self._html | {
            **{f"role_{column}": self._roles.get(column, "") for column in self._order},
            **{name: bool(in_effect.get(name)) for name in ("header", *_SWITCHES)},
            **{f"has_{name}": name in self._offered for name in ("weights", "directed", "part", *_SWITCHES)},
            "problem": _INCOMPLETE if is_incomplete else self.reading.problem,
            "is_table": bool(preview.rows),
            "is_changed": bool(options.given),
            "has_lists": in_effect.get("layout") == "adjacency" or options.name_separator is not None,
            "layout": in_effect.get("layout", ""),
            "delimiter": MARKS.get(in_effect.get("delimiter") or "", ""),
            "name_separator": _in_words(self._separator),
            "encoding": options.encoding or preview.encoding,
            "sheet": options.sheet or preview.sheet,
            "missing_words": ", ".join(options.missing) if isinstance(options.missing, tuple) else "",
            "weights": bool(options.weights),
            "directed": "" if is_asking else directed,
            "largest": options.part == "largest",
        }

    def choose(self, number: str) -> None:
        """Answer the reading's question with one of its choices."""
        if choices := self.reading.choices:
            _, answer = choices[int(parse_number("choice", number, 0, len(choices) - 1, whole=True))]
            self._change(**answer)

    def set(self, name: str, text: str) -> None:
        """Change one option as its control says, and keep the others."""
        offered: dict[str, dict[str, Any]] = {
            "layout": {layout: layout for layout in LAYOUTS},
            "directed": _DIRECTIONS,
            "delimiter": {word: mark for mark, word in MARKS.items()},
            "name_separator": {_in_words(marks): marks for marks in (*_SEPARATORS, self._separator)},
            "encoding": {encoding: encoding for encoding in ENCODINGS},
            "sheet": {sheet: sheet for sheet in self.reading.preview.sheets},
        }
        if name in ("name_separator", "two_mode") and (columns := self._columns()):  # which are about these columns
            self._change(columns=columns)
        if name == "sheet":  # another sheet has other rows and columns
            self._change(columns=None, skip=None, weights=bool(self.options.weights))
        if name in offered:
            self._change(**{name: offered[name].get(text)})
        elif name == "largest":
            self._change(part="largest" if text == "1" else "all")
        elif name == "missing_words":
            self._change(missing=re.split("[,;]", text[:200]))
        elif name == "header":  # which says anew where the links begin
            self._change(header=text == "1", skip=None)
        else:
            self._change(**{parse_choice("option", name, ("weights", *_SWITCHES)): text == "1"})

    def reset(self) -> None:
        """Leave every choice to the reader again."""
        self.options, self._keeps_order = ReadOptions(), False

    def assign(self, number: str, role: str) -> None:
        """Give a column a role. The options follow as soon as the roles make a link."""
        column = int(parse_number("column", number, 0, max(self._order, default=0), whole=True))
        if (role := role and parse_choice("role", role, tuple(ROLES)[1:])) in ("node", "weight"):
            self._roles = {other: held for other, held in self._roles.items() if held != role}
        had_weight = "weight" in self._roles.values() or not isinstance(self.options.weights, bool)
        self._roles = {other: held for other, held in (self._roles | {column: role}).items() if held}
        if columns := self._columns():
            weight = next((other + 1 for other, held in self._roles.items() if held == "weight"), None)
            layout = None if self.options.layout == "edges" and len(columns) > 2 else self.options.layout
            self._change(columns=columns, layout=layout, weights=weight or (self.options.weights and not had_weight))
        self._keeps_order = True  # or the columns would move away under the pointer
        self._render()

    @property
    def _separator(self) -> tuple[str, ...]:
        return tuple((self.reading.preview.settled | dict(self.options.given)).get("name_separator", ()))

    def _change(self, **changes: Any) -> None:
        self.options, self._keeps_order = replace(self.options, **changes), False

    def _roles_in_effect(self) -> dict[int, str]:
        preview, weights = self.reading.preview, self.options.weights
        node, others = preview.node, preview.others
        if not others and self.options.columns:  # no reading could be made of them
            node, *chosen = (int(number) - 1 for number in self.options.columns)
            others = tuple(chosen)
        roles = dict.fromkeys(others, "neighbour") | ({} if node is None else {node: "node"})
        if isinstance(weights, int) and not isinstance(weights, bool):
            roles[weights - 1] = "weight"
        elif weights and preview.weight_column is not None:
            roles[preview.weight_column] = "weight"
        return roles

    def _columns_in_use_first(self) -> list[int]:
        """The columns to show. They keep the file's order, unless that would push some in use out of view."""
        columns = list(range(max(map(len, self.reading.preview.rows), default=0)))
        if max(self._roles, default=0) >= _COLUMNS_IN_VIEW:
            columns.sort(key=lambda column: (self._roles.get(column) != "node", column not in self._roles))
        return columns[:_COLUMNS_SHOWN]

    def _columns(self) -> tuple[int, ...]:
        """The node's column and its neighbours', counted from 1. Empty unless there are both."""
        node, neighbours = (
            [n + 1 for n, held in self._roles.items() if held == role] for role in ("node", "neighbour")
        )
        return (*node, *sorted(neighbours)) if node and neighbours else ()

    def _render(self) -> None:
        """Render the HTML in separate parts, so that a control is not replaced while it has the focus."""
        preview = self.reading.preview
        context = {
            "roles": ROLES,
            "columns": self._order,
            "used": self._roles,
            "rows": [[cell[:60] for cell in cells] for cells in preview.rows[:5]],
            "has_heading": preview.has_heading,
            "sheets": preview.sheets,
            "choices": self.reading.choices,
            "encodings": ENCODINGS | {preview.encoding: ENCODINGS.get(preview.encoding, preview.encoding)},
            "separators": dict.fromkeys(map(_in_words, (*_SEPARATORS, self._separator))),
        }
        parts = ("roles", "rows", "sheets", "choices", "encodings", "separators")
        self._html = {part: assets.render("reading_parts.html", part=part, **context).strip() for part in parts}


def _in_words(marks: tuple[str, ...]) -> str:
    return " or ".join(MARKS.get(mark, mark.strip()) for mark in marks) or "nothing"
