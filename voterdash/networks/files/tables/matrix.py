"""An adjacency matrix, or the incidence matrix of two kinds of node, with or without labels."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...link_list import MOST_LINKS, SECOND_MODE, LinkList, check_total, quoted
from ...options import AmbiguousFile
from ..cells import MISSING, is_number, name_key, plain_notation
from ..source import Source
from .headings import word_of
from .layout import AS_ADJACENCY
from .table import Table, cell_at, filled

_MARKS = {"": 0, "-": 0, "–": 0, ".": 0, "false": 0, "no": 0, "true": 1, "yes": 1, "x": 1, "✓": 1}
_TOTAL = re.compile(r"(grand ?)?total|sum|all")


class Matrix(NamedTuple):
    start: int  # the first row of entries
    labels: list[str]  # of the columns of entries, if they have any
    offset: int  # 1 if the rows have labels
    height: int
    width: int


def find_matrix(table: Table, source: Source) -> Matrix | None:
    """None if the table is something else. Its shape alone does not decide, as an edge list may be square."""
    is_wanted = source.options.layout == "matrix"
    shapes = [matrix for matrix in _shapes(table, source.options.header) if _has_only_entries(table, matrix, is_wanted)]
    squares = [matrix for matrix in shapes if matrix.height == matrix.width and not source.options.two_mode]
    for matrix in squares:
        if _labels_agree(table, matrix) or (
            _is_plainly_square(table, matrix) and not (matrix.labels and matrix.offset)
        ):
            return matrix
    if is_wanted:
        if not shapes:
            raise ValueError(f"{source.name} is no matrix: apart from its labels, each cell must be a number or empty.")
        return (squares or shapes)[0]
    binary = [matrix for matrix in shapes if matrix.width > 2 and _values(table, matrix) <= {0, 1}]
    if binary and not binary[0].offset:  # its first two columns cannot be four nodes
        return binary[0]
    if binary or any(matrix.width > 3 and all(map(is_number, matrix.labels)) and _is_full(table) for matrix in squares):
        raise AmbiguousFile(
            f"{source.name} may be a matrix, in which a row is linked to the columns where it has an entry.",
            [("A matrix", {"layout": "matrix"}), ("A link in each row", {"layout": "edges"}), AS_ADJACENCY],
        )
    if _has_labels_twice(table):
        raise ValueError(
            f"{source.name} looks like a matrix with further rows or columns, such as totals. Keep only its entries, "
            "with their labels in the first row and the first column."
        )
    return None


def list_matrix(table: Table, matrix: Matrix, source: Source) -> LinkList:
    """The entry in row A and column B is the link from A to B."""
    found, (start, labels, offset, height, width) = source.collector(), matrix
    rows = [cells[0].strip() for _, cells in islice(table.rows(), start, start + height)] if offset else []
    is_square = height == width and not source.options.two_mode
    columns = _in_the_rows_words(labels, rows) if labels and rows else None
    is_two_mode = not is_square or bool(labels and rows and not columns)
    if is_two_mode:
        rows, columns = rows or _numbers(height), labels or _numbers(width)
        if set(map(name_key, rows)) & set(map(name_key, columns)):
            columns = [name + SECOND_MODE for name in columns]
    else:
        rows = rows or labels or _numbers(height)
        columns = columns or rows
    rows, columns = list(map(plain_notation, rows)), list(map(plain_notation, columns))
    for names in (rows, columns):
        if len(set(names)) < len(names) or not all(names):
            raise ValueError(f"{source.name} is a matrix with a label that is missing, or given twice.")
        for name in names:
            found.node(name)
    if height * width > MOST_LINKS:
        body = islice(table.rows(), start, start + height)
        check_total((count_entries(cells[offset:][:width]) for _, cells in body), source.name)
    entry_in = lru_cache(1000)(entry_of)
    for name, (line, cells) in zip(rows, islice(table.rows(), start, None), strict=False):
        if len(cells) > offset + width + 1 or (len(cells) > offset + width and cells[-1].strip() and not labels):
            raise ValueError(f"{source.at(line, cells)} has more than the {width} entries of the matrix.")
        for other, cell in zip(columns, cells[offset:], strict=False):
            if cell != "0" and other != name and (entry := entry_in(cell)) != 0:
                if entry is None:
                    raise ValueError(f"{source.name}, line {line}: {quoted(cell)} is not a number. Put 0 for no link.")
                found.link(name, other, entry, line, is_two_mode)
    source.preview.layout, source.preview.header_rows = "matrix", start
    kind = "two kinds of node, the rows and the columns" if is_two_mode else "links from its rows to its columns"
    labelled = "with labels" if labels or offset else "numbered from 1"
    return fold_if_symmetric(found.finish(f"Read as a {height} × {width} matrix of {kind}, {labelled}."))


def count_entries(cells: list[str]) -> int:
    """Those that are links."""
    return sum(count for cell, count in Counter(cells).items() if entry_of(cell))


def fold_if_symmetric(listed: LinkList) -> LinkList:
    """A symmetric matrix lists each link twice, and that is neither a repeat nor a direction."""
    one, other = listed.links.T
    out, back = np.lexsort((other, one)), np.lexsort((one, other))
    weights = listed.weights
    if (one[out] != other[back]).any() or (other[out] != one[back]).any():
        return listed
    if weights is not None and (weights[out] != weights[back]).any():
        return listed
    kept = one <= other
    mutual = np.ones(kept.sum(), np.bool_)
    return listed._replace(links=listed.links[kept], mutual=mutual, weights=None if weights is None else weights[kept])


def _shapes(table: Table, header: bool | None) -> list[Matrix]:
    """The ways in which the table may have labels, those with the fewest first."""
    width = max((filled(cells)[-1] + 1 for _, cells in table.sample), default=0)
    top = next((row for row, (_, cells) in enumerate(table.opening) if 2 * len(filled(cells)) >= width), 0)
    shapes = []
    for start in (0, top) * (header is not True) + (top + 1,) * (header is not False):
        heading = table.opening[top][1] if start > top and table.opening else []
        for offset in (0, 1):
            labels = [cell.strip() for cell in heading[: filled(heading)[-1] + 1]] if heading else []
            labels = labels[offset:] if len(labels) == width else labels  # R leaves out the corner
            height, size = table.count - start, max(width - offset, len(labels))
            if labels and _TOTAL.fullmatch(labels[-1].lower()) and _TOTAL.fullmatch(table.last[0].strip().lower()):
                labels, height, size = labels[:-1], height - 1, size - 1
            if min(height, size) > 1 and (not heading or (len(labels) == size and all(labels))):
                shapes.append(Matrix(start, labels, offset, height, size))
    return sorted(shapes, key=lambda matrix: not _labels_agree(table, matrix))


def _body(table: Table, matrix: Matrix) -> list[list[str]]:
    return [cells for _, cells in table.sample[matrix.start : matrix.start + matrix.height]]


def _has_only_entries(table: Table, matrix: Matrix, may_be_ragged: bool) -> bool:
    body = _body(table, matrix)
    if matrix.offset and len({cells[0].strip() for cells in body} - {""}) < len(body):
        return False
    if _labels_agree(table, matrix):  # then a cell that is no number is an error, and is named
        return True
    is_even = may_be_ragged or all(len(cells) >= matrix.offset + matrix.width for cells in body)
    cells = {cell for cells in body for cell in cells[matrix.offset :]}
    return is_even and all(entry_of(cell) is not None or MISSING.fullmatch(cell) for cell in cells)


def _labels_agree(table: Table, matrix: Matrix) -> bool:
    if not (matrix.labels and matrix.offset and matrix.height == matrix.width):
        return False
    body, corner = _body(table, matrix), cell_at(table.opening[matrix.start - 1][1], 0)
    if is_number(corner) and matrix.labels not in (_numbers(matrix.width), ["0", *_numbers(matrix.width - 1)]):
        return False  # the first row of any symmetric matrix agrees with its first column
    if corner and all(map(is_number, matrix.labels)) and not _has_zero(body):
        return False  # such as the adjacency list of a complete graph
    if not {_plain(cells[0]) for cells in body} <= set(map(_plain, matrix.labels)):
        return False
    words = {cell.strip() for cells in body for cell in cells[1:]}
    return not any(entry_of(word) is None for word in words & set(matrix.labels))  # or its first row lists neighbours


def _has_labels_twice(table: Table) -> bool:
    """Whether most words of the header also run down one column, with only entries below them."""
    heading, *body = (cells for _, cells in table.sample[:200])
    labels = {name_key(cell): n for n, cell in enumerate(heading) if cell.strip() and not is_number(cell)}
    for column in (0, 1, len(heading) - 1):
        rows = [cells for cells in body if name_key(cell_at(cells, column)) in labels]
        under = [labels[name] for name in {name_key(cells[column]) for cells in rows}]
        if len(under) >= max(3, 0.6 * min(len(labels), len(body))) and len(rows) == len(under):
            entries = {entry_of(cell_at(cells, n)) for cells in rows for n in under}
            return None not in entries and any(entries)
    return False


def _is_plainly_square(table: Table, matrix: Matrix) -> bool:
    """Whether it has an empty diagonal, only zeros and ones, or symmetry. No edge list has any of these."""
    rows = _body(table, matrix)[: len(table.opening) - matrix.start]
    corner = np.array([[entry_of(cell_at(cells, matrix.offset + n)) or 0 for n in range(len(rows))] for cells in rows])
    is_symmetric = (corner == corner.T).all()
    return matrix.width > 3 and (not corner.diagonal().any() or is_symmetric or _values(table, matrix) <= {0, 1})


def _is_full(table: Table) -> bool:
    return all(len(filled(cells)) == len(cells) for _, cells in table.sample[1:])


def _has_zero(body: list[list[str]]) -> bool:
    return all(any(entry_of(cell) == 0 for cell in cells[1:]) for cells in body)


def _values(table: Table, matrix: Matrix) -> set[float | None]:
    return set(
        map(entry_of, {cell for cells in _body(table, matrix) for cell in cells[matrix.offset :][: matrix.width]})
    )


def entry_of(cell: str) -> float | None:
    if is_number(cell):
        return float(cell.replace(",", "."))
    return _MARKS.get(cell.strip().lower())


def _in_the_rows_words(labels: list[str], rows: list[str]) -> list[str] | None:
    """The columns' labels as the rows spell them, or None if they are other nodes."""
    for key in (str, name_key, _plain):
        spelling = {key(name): name for name in rows}
        if len(spelling) == len(set(rows)) and set(map(key, labels)) == set(spelling):
            return [spelling[key(label)] for label in labels]
    return None


def _plain(label: str) -> str:
    """R writes the column of “Di Li” as Di.Li, and that of 7 as X7 or V7."""
    return re.sub(r"^[xv](?=\d)", "", word_of(name_key(label))) or label


def _numbers(count: int) -> list[str]:
    return [str(number + 1) for number in range(count)]
