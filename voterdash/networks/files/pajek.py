"""Pajek's networks (.net) and projects (.paj). The vertices need not be listed."""

from __future__ import annotations

import re
from itertools import dropwhile, islice, takewhile

from ..link_list import MOST_LINKS, LinkList, check_size, check_total, fold_if_symmetric, quoted
from .cells import count_entries, is_number, with_decimal_point
from .graph_xml import FIRST_ONLY
from .source import Source
from .text import Text, cells_between_spaces

_NOT_NETWORKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_RELATION = re.compile(r"\A\d+\s*:")


def list_pajek(text: Text, source: Source) -> LinkList:
    """List the first network of the file, with all its relations."""
    _check_size(text)
    reader, note = _Reader(source), ""
    is_beside = False  # in a partition or the like, which has a *Vertices line of its own
    for number, line in enumerate(map(str.strip, text.lines()), start=1):
        if not line or line[0] in "%#":
            continue
        if line[0] == "*":
            section, *sizes = line.lower().split(maxsplit=3)
            is_beside = section in _NOT_NETWORKS or (is_beside and section == "*vertices" != reader.last_heading)
            if section == "*vertices" and not is_beside and reader.has_begun:
                note = FIRST_ONLY
                break
            reader.begin("" if is_beside else section.partition(":")[0], sizes)
            reader.last_heading = section
        elif reader.has_begun and reader.section and not reader.take(line, number):
            raise ValueError(f"{source.at(number, [line])} is not a row of Pajek's {quoted(reader.section)}.")
    reader.begin("", [])
    reader.add_unlisted_vertices()
    listed = reader.found.finish(note)
    return fold_if_symmetric(listed) if reader.sections == {"*matrix"} else listed


def _check_size(text: Text) -> None:
    declared = re.search(r"\*vertices\s+(\d{1,7})\b", text.opening(), re.I)
    size = int(declared[1]) if declared else 0
    text.check_lines(spare=10 * size + 30)
    if size**2 > MOST_LINKS and re.search(rb"\*(?i:matrix)", text.content):
        below = islice(dropwhile(lambda line: line.lstrip()[:7].lower() != "*matrix", text.lines()), 1, None)
        rows = takewhile(lambda line: "*" not in line, below)
        check_total((count_entries(line.split()) for line in rows), text.name)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found = source.collector()
        self.section = self.last_heading = ""
        self.sections: set[str] = set()  # those that gave links
        self.has_begun = False
        self._size = self._first_mode = self._cells = 0

    def begin(self, section: str, sizes: list[str]) -> None:
        rows, columns = self._first_mode or self._size, self._size - self._first_mode
        if self.section == "*matrix" and self._cells != rows * columns:
            raise ValueError(
                f"{self.found.source} has {self._cells} numbers in its *Matrix, where its *Vertices call for {rows} "
                f"rows of {columns}."
            )
        self.section, self._cells = section, 0
        if section == "*vertices":
            numbers = [int(size) for size in sizes[:2] if size.isdecimal() and len(size) < 20]
            self.has_begun, (self._size, self._first_mode, *_) = True, (*numbers, 0, 0)
            if self._first_mode >= self._size:
                self._first_mode = 0
            check_size(self._size, self.found.source, "nodes")

    def add_unlisted_vertices(self) -> None:
        """Add those that *Vertices counts but no line names, unless the file numbers its vertices in another way."""
        places = self.found.places
        if len(places) < self._size and all(node[0] != "0" and len(node) < 9 for node in places):
            for number in range(1, self._size + 1):
                self.found.node(str(number))

    def take(self, line: str, number: int) -> bool:
        """Take one line of the present section. False if it makes no sense there."""
        section, found = self.section, self.found
        cells = cells_between_spaces(_RELATION.sub("", line) if ":" in line else line)
        if section == "*vertices" and cells and cells[0].isdigit():
            found.node(cells[0])
            found.labels[cells[0]] = "".join(cells[1:2])
            return True
        self.sections.add(section)
        if section in ("*edges", "*arcs") and len(cells) > 1 and (cells[0] + cells[1]).isdigit():
            weight = with_decimal_point(cells[2]) if len(cells) > 2 and not cells[2].isalpha() else None
            found.link(cells[0], cells[1], weight, number, section == "*edges")
        elif section in ("*edgeslist", "*arcslist") and "".join(cells).isdigit():
            for cell in cells[1:]:
                found.link(cells[0], cell, "1", number, section == "*edgeslist")
        elif section == "*matrix" and all(map(is_number, set(cells))):
            self._take_entries(cells, number)
        else:
            return False
        return True

    def _take_entries(self, cells: list[str], number: int) -> None:
        """Take a line of a *Matrix, whose rows may be wrapped. With two modes, the columns are the later vertices."""
        self._size = self._size or len(cells)
        for place, cell in enumerate(cells, start=self._cells):
            if cell != "0" and float(weight := cell.replace(",", ".")):
                row, column = divmod(place, self._size - self._first_mode)
                self.found.link(str(row + 1), str(self._first_mode + column + 1), weight, number, self._first_mode > 0)
        self._cells += len(cells)
