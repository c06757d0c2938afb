"""Where a table's links begin: below its titles and its header, if it has them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice
from typing import NamedTuple

from ...link_list import quoted
from ...options import AmbiguousFile, Column
from ..cells import MISSING, is_date, is_number, name_key
from ..source import Source
from .columns import columns_of
from .headings import WEIGHT, named_ends, word_of
from .table import Table, cell_at, filled, overlap

HEADER_OR_LINK = (("A header", {"header": True}), ("A link", {"header": False}))

_MOST_TITLES = 2  # with two cells or more; further ones are rather small parts of the network


class Top(NamedTuple):
    start: int  # the first row of links
    heading: list[str]
    columns: tuple[int, ...]  # those that the user or the header names, or else the first two in use
    is_named: bool  # by the header's words, such as source and target


def find_top(table: Table, source: Source) -> Top:
    options, opening = source.options, [cells for _, cells in table.opening]
    rows = [cells for cells in opening if len(filled(cells)) > 1]
    if not rows:
        raise ValueError(
            f"{source.name} has no row with two nodes{', apart from comments' * bool(table.notes)}. "
            "Each row must be a link, with a comma, semicolon, tab or space between its nodes."
        )
    words = [column for column in options.columns or () if isinstance(column, str)]
    for row, cells in enumerate(opening * (options.header is not False)):
        if words and set(map(name_key, words)) <= set(map(name_key, cells)):
            heading = _aligned(cells, table, row)
            return Top(row + 1, heading, chosen_columns(options.columns or (), heading, table, source), False)
        if not words and named_ends(cells):
            heading = _aligned(cells, table, row)
            chosen = chosen_columns(options.columns or (), heading, table, source)
            return Top(row + 1, heading, chosen or named_ends(heading), True)
    used = list(Counter(tuple(filled(cells)) for cells in reversed(rows)).most_common(1)[0][0])
    has_index = len(used) > 2 and used[0] == 0 and not rows[0][0].strip()  # which has no heading
    first_two = used[has_index:][:2]
    first = next(row for row, cells in enumerate(opening) if all(cell_at(cells, column) for column in first_two))
    if options.header is None and not has_index:
        start = first + _count_titles(table, first, first_two, source)
    else:
        start = first + (options.header is not False)
    heading = _aligned(opening[start - 1], table, start - 1) if start > first else []
    if len(heading) > len(opening[start - 1]):
        first_two = [1, 2]
    return Top(start, heading, chosen_columns(options.columns or (), heading, table, source) or tuple(first_two), False)


def chosen_columns(chosen: tuple[Column, ...], heading: list[str], table: Table, source: Source) -> tuple[int, ...]:
    """Counted from 0."""
    keys, width = list(map(name_key, heading)), max(len(cells) for _, cells in table.sample)
    columns = []
    for column in chosen:
        if isinstance(column, str) and keys.count(name_key(column)) > 1:
            raise ValueError(f"{source.name} has more than one column {quoted(column)}. Give its number instead.")
        if isinstance(column, str) and name_key(column) in keys:
            columns.append(keys.index(name_key(column)))
        elif str(column).isdecimal() and 1 <= int(column) <= width:
            columns.append(int(column) - 1)
        else:
            known = f"Its columns are {', '.join(map(quoted, heading[:20]))}" if heading else f"It has {width}, unnamed"
            raise ValueError(f"{source.name} has no column {quoted(column)}. {known}.")
    if len(set(columns)) < len(columns):
        raise ValueError(f"{source.name}: the same column is chosen twice.")
    return tuple(columns)


def _aligned(heading: list[str], table: Table, row: int) -> list[str]:
    """R's `write.table` numbers the rows, and gives that column no heading."""
    body = [cells for _, cells in table.sample[row + 1 :]]
    if not body or any(len(cells) != len(heading) + 1 or not cells[0].isdigit() for cells in body):
        return heading
    numbers, one, other = ({cells[column] for cells in body} for column in range(3))
    is_index = len(numbers) == len(body) and (
        overlap(one, other) > overlap(numbers, one) or not any(map(is_number, one))
    )
    return ["", *heading] if is_index and (overlap(one, other) or not any(map(is_number, other))) else heading


def _count_titles(table: Table, first: int, columns: list[int], source: Source) -> int:
    """How many of the first rows are no links, as their words are used nowhere further down."""
    rows = [cells for _, cells in table.sample[first:]]
    for row, cells in enumerate(rows[: min(_MOST_TITLES + 1, len(rows) - 1)]):
        below = [other for other in rows[row + 1 :] if other != cells]
        are_numbers = [all(is_number(cell_at(other, column)) for other in below) for column in range(len(cells[:60]))]
        is_numbered = all(are_numbers[column : column + 1] == [True] for column in columns)
        words = {name_key(cell) for cell in cells if cell.strip() and not (is_number(cell) or is_date(cell.strip()))}
        new = _unused(words, below)
        if new and table.coverage < 1 and not is_numbered:
            new = _unused(new, (other for _, other in islice(table.rows(), first + row + 1, None) if other != cells))
        if new and new != words:  # as “Friend” may be a heading, and also a kind of link
            new |= words & _attributes(below, columns)
        ends = [name_key(cell_at(cells, column)) in new for column in columns]
        if all(ends) and (is_numbered or new == words):
            continue
        above_numbers = [cell for cell, holds in zip(cells, are_numbers, strict=False) if holds]
        if not row and len(words) == len(filled(cells)) and (any(ends) or _has_weight(above_numbers)):
            return int(bool(above_numbers) and not any(map(MISSING.fullmatch, above_numbers)))
        where = source.at(*table.sample[first + row])
        if any(ends) and is_numbered:
            raise AmbiguousFile(f"{where} has a word where all other nodes are numbers.", HEADER_OR_LINK)
        if not row and _gives_the_size(cells, below, table.count - first - 1):
            if len(cells) == 3 or int(cells[1]) > int(cells[0]):  # which is then beyond every node
                return 1
            raise AmbiguousFile(f"{where} may be the numbers of nodes and links, or a link.", HEADER_OR_LINK)
        return row
    return int(len(rows) > 1 and all(is_number(cell) for cell in rows[-1][:2]))


def _unused(words: set[str], rows: Iterable[list[str]]) -> set[str]:
    """Those that no row has, as a cell or among the names in one."""
    words, remaining = set(words), iter(rows)
    while words and (block := list(islice(remaining, 2000))):
        text = "\n".join(chain.from_iterable(block))
        folded = unicodedata.normalize("NFKC", text).casefold()
        if any(all(part in folded for part in word.split()) for word in words):
            words -= {name_key(name) for name in {*chain.from_iterable(block), *re.split(r"[,;|\n]", text)}}
    return words


def _attributes(rows: list[list[str]], columns: list[int]) -> set[str]:
    """The values of those columns that have a few words, none of which is a node in the given ones."""
    every = columns_of([], rows)
    nodes = set().union(*(column.values for column in every if column.number in columns))
    few = (column.values for column in every if len(column.values) < column.count == len(rows))
    return set().union(*filter(nodes.isdisjoint, few))


def _has_weight(headings: list[str]) -> bool:
    return any(WEIGHT.fullmatch(word_of(heading)) for heading in headings)


def _gives_the_size(cells: list[str], below: list[list[str]], count: int) -> bool:
    if len(cells) > 3 or not "".join(cells).isdecimal() or cells[-1] != str(count) or len(cells[0]) > 9:
        return False
    if len(cells) == 3 and cells[0] != cells[1]:  # rather a link and its weight
        return False
    nodes = {cell for other in below for cell in other[:2]}
    return all(node.isdecimal() and len(node) < 10 and int(node) <= int(cells[0] or 0) for node in nodes)
