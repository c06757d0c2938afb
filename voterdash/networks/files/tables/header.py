"""Where a table's links may begin: below its titles and its header, if it has them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import takewhile

from ...link_list import quoted
from ...options import Column, ReadOptions
from ..cells import NOBODY, is_date, is_number, look_of, name_key
from .headings import is_total, is_usual_heading, named_ends, stem_of
from .proposal import MARGIN, Top, clamp
from .table import OPENING, Table, cell_at, count_filled, pieces_of, share

_MOST_TITLES = 3  # with two cells or more
_WIDEST = 60  # columns that are judged


def propose_tops(table: Table, options: ReadOptions) -> Iterator[Top]:
    rows = table.sample[:OPENING]
    titles = len(list(takewhile(lambda cells: count_filled(cells) < 2, rows)))
    has_lone_nodes = len({count_filled(cells) for cells in table.sample[titles:]}) > 1  # as an adjacency list may
    least = 0 if has_lone_nodes else titles
    wanted = {name_key(column) for column in options.columns or () if isinstance(column, str)}
    named = [
        n + 1
        for n, cells in enumerate(rows)
        if named_ends(cells) or any(name_key(cell) in wanted for cell in cells if wanted)
    ]
    footer = _footer(table)
    oddness = cache(lambda row: _oddness(table, row))
    starts = sorted({*range(least, titles + _MOST_TITLES + 2), *named[:1]})
    for start in starts if options.skip is None else [options.skip]:
        header = start > least and (start > titles or options.header is not False)
        if start > min(len(table.sample) - bool(footer) - 1, OPENING) or options.header not in (None, header):
            continue
        skipped = [min(oddness(row), 0) for row in range(least, start)]
        # A small part of the network is likelier than a title with several cells, unless a header follows.
        title_points = sum(skipped[:-1]) - (1.5 * MARGIN if sum(map(count_filled, rows[titles:start][:-1])) else 0)
        points = title_points + sum(skipped[-1:]) - (max(oddness(start), 0) if options.header is not False else 0)
        if options.skip is not None:
            title_points = points = 0
        elif options.header:
            points -= sum(skipped[:1])  # which is then no longer in doubt
        for heading, aligned in _headings(table, start, start > max(least, titles)):
            yield Top(start, header, tuple(heading), footer, title_points, points + aligned)


def chosen_columns(chosen: tuple[Column, ...], heading: tuple[str, ...], table: Table, name: str) -> tuple[int, ...]:
    """The columns that a user chose by name or number, counted from 0."""
    keys, columns = list(map(name_key, heading)), []
    for column in chosen:
        if isinstance(column, str) and keys.count(name_key(column)) > 1:
            raise ValueError(f"{name} has more than one column {quoted(column)}. Give its number instead.")
        if isinstance(column, str) and name_key(column) in keys:
            columns.append(keys.index(name_key(column)))
        elif str(column).isdecimal() and 1 <= int(column) <= table.width:
            columns.append(int(column) - 1)
        else:
            names = ", ".join(map(quoted, heading[:20]))
            known = f"Its columns are {names}" if heading else f"It has {table.width}, unnamed"
            raise ValueError(f"{name} has no column {quoted(column)}. {known}.")
    if len(set(columns)) < len(columns):
        raise ValueError(f"{name}: the same column is chosen twice.")
    return tuple(columns)


def _footer(table: Table) -> tuple[str, ...]:
    """The last row if it holds totals, or a remark such as “Source: my survey”. Otherwise empty."""
    if not table.sample or table.uses[name_key((last := table.sample[-1])[0])] > 1:
        return ()
    is_remark = len(last) == 1 and (": " in last[0] or last[0].count(" ") > 3)
    return tuple(last) if is_total(last[0]) or is_remark else ()


def _look(cell: str) -> str:
    return look_of(pieces_of(cell)[0])


def _headings(table: Table, start: int, has_row: bool) -> Iterator[tuple[list[str], float]]:
    """The names that the columns may have, each with its points."""
    if not has_row:
        yield table.commented_heading, 0
        return
    heading, body = table.sample[start - 1], table.sample[start:]
    yield heading, 0
    labels = [cells[0] for cells in body]
    if heading[0] and all(len(cells) == len(heading) + 1 for cells in body) and len(set(labels)) == len(labels):
        yield ["", *heading], 0 if all(map(str.isdecimal, labels)) else -2 * MARGIN  # R leaves out the corner


def _oddness(table: Table, row: int) -> float:
    """The points for taking a row as a title or a header, rather than as links. They may be negative."""
    cells, below = table.sample[row][:_WIDEST], table.sample[row + 1 :][-100:]
    if _gives_the_size(cells, below, table.count - row - 1):
        return 2 * MARGIN if len(cells) == 3 or int(cells[1]) > int(cells[0]) else 0  # or it could be a link
    if (ends := named_ends(cells)) and not (table.coverage == 1 and all(table.recurs(cells[n]) for n in ends)):
        return 4 * MARGIN
    points, new = 0.0 if cells[0] else 2.0, []
    for column, cell in enumerate(cells):
        if not cell or NOBODY.fullmatch(cell):
            continue
        values = {value for other in below if (value := cell_at(other, column)) and not NOBODY.fullmatch(value)}
        figures = share(is_number(value) or is_date(value) for value in values)
        is_heading = is_usual_heading(cell) and share(map(is_usual_heading, values)) < 0.5  # but not among user1, user2
        if is_number(cell) or is_date(cell):
            points -= 5 if figures > 0.5 or table.recurs(cell) else 0
        elif figures > 0.9 and not (table.coverage == 1 and table.recurs(cell)):
            points += 5
        elif any(
            map(table.recurs, {cell, *pieces_of(cell)})
        ):  # “Friend” may head one column, and be a kind of link in another
            points -= 0 if len(cell) > 2 and is_heading and cell not in values else 5
        else:
            new.append(cell)
            points += 2 * is_heading + 1.5 * (_look(cell) not in set(map(_look, values)))
    if new and len(new) == count_filled(cells):
        points += _surprise_at_new_names(new, table.sample[row + 1 :], table)
    return clamp(points, -4 * MARGIN, 4 * MARGIN)


def _surprise_at_new_names(words: list[str], below: list[list[str]], table: Table) -> float:
    """The points against a row of links whose names are in no other row."""
    if len(words) == 1:
        return 0 if any(count_filled(cells) == 1 for cells in below) else MARGIN
    if table.coverage < 1:
        return 2 * MARGIN * (table.rows_searched == table.count)
    uses = Counter(name_key(cell) for cells in below for cell in cells[:2])
    alike = sum(all(uses[name_key(cell)] == 1 for cell in cells[:2]) for cells in below)
    stems = set(map(stem_of, words))
    are_numbered = len(stems) < len(words) and stems.isdisjoint(map(stem_of, uses))  # as “Giver 1” and “Giver 2”
    return math.log((len(below) + 1) / (alike + 1)) / 2 + MARGIN * are_numbered


def _gives_the_size(cells: list[str], below: list[list[str]], count: int) -> bool:
    """Whether a row holds the numbers of nodes and of the links that follow."""
    if not 1 < len(cells) <= 3 or not all(map(str.isdecimal, cells)) or cells[-1] != str(count) or len(cells[0]) > 9:
        return False
    if len(cells) == 3 and cells[0] != cells[1]:  # rather a link and its weight
        return False
    nodes = {cell for other in below for cell in other[:2]}
    return all(node.isdecimal() and len(node) < 10 and int(node) <= int(cells[0]) for node in nodes)
