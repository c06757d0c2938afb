"""Where a table's links begin: below its titles and its header, if it has them."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

from ...options import ReadOptions
from ..cells import NOBODY, is_date, is_number, look_of, name_key
from .headings import is_total, is_usual_heading, named_ends
from .table import OPENING, Table, cell_at, count_filled, pieces_of, share

_WIDEST = 60  # columns that are judged
_ROWS_COMPARED = 100  # the last of the sample
_FEWEST_COMPARED = 4  # rows of links, for several rows above them to be skipped
_UNLIKE_A_LINK = 3  # points, as a usual heading has, or two cells that look unlike their columns


class Header(NamedTuple):
    """The rows of a table that hold no links: its first ones, and perhaps its last."""

    skip: int  # the number of rows above the links
    is_present: bool  # whether those rows have a header, and not only titles
    headings: tuple[str, ...]
    footer: tuple[str, ...]


def count_rows_above_links(table: Table, has_header: bool | None, chosen: frozenset[str]) -> int:
    """Find the last row that is unlike the links below it, with no link above it.

    `has_header` and the keys of the `chosen` headings are what the user has said.
    """
    rows, titles = table.sample[: min(OPENING, len(table.sample) - 1)], _count_titles(table)
    lengths = set(map(count_filled, table.sample[titles:]))
    skip = titles
    if len(lengths) > 1:  # in an adjacency list, a lone cell may be a node
        fewest_points = 1 if 1 in lengths else 0
        skip = next((row for row in range(titles) if sum(unlikeness(table, row, titles)) < fewest_points), titles)
    if has_header is False:
        return skip
    named = (row + 1 for row in range(len(rows)) if _names_the_columns(table, row, chosen))
    if has_header and (len(lengths) == 1 or skip == 0):  # above rows of many lengths, a lone cell may be the header
        skip += 1
    skip = max(skip, next(named, 0))
    for row in reversed(range(max(skip, titles), len(rows))):
        if row > titles and all(table.last_rows.get(name_key(cell), 0) > row for cell in rows[row]):
            continue  # as most links are, which saves time
        follows_a_header = row > 0 and len(rows[row - 1]) == len(rows[row]) > "".join(rows[row - 1]).count(" ")
        is_header = sum(unlikeness(table, row, row + 1)) >= _UNLIKE_A_LINK + follows_a_header
        rows_above = (unlikeness(table, above, row + 1) for above in range(skip, row))
        has_links_below = row == skip or len(table.sample) - row > _FEWEST_COMPARED
        if is_header and has_links_below and all(max(points) > 0 and sum(points) >= 0 for points in rows_above):
            return row + 1
    return skip


def headers_at(table: Table, skip: int, options: ReadOptions) -> list[Header]:
    """The ways to name the columns if the links begin after `skip` rows."""
    footer = _footer(table)
    if skip > min(len(table.sample) - bool(footer) - 1, OPENING):
        return []
    if skip <= _count_titles(table) or options.header is False:
        return [Header(skip, bool(options.header), tuple(table.commented_headings), footer)]
    headings, below = tuple(table.sample[skip - 1]), table.sample[skip:]
    has_row_names = len({cells[0] for cells in below}) == len(below)
    may_lack_corner = headings[0] and has_row_names and all(len(cells) == len(headings) + 1 for cells in below)
    ways = [headings, ("", *headings)] if may_lack_corner else [headings]  # R leaves the corner out
    return [Header(skip, True, way, footer) for way in ways]


def unlikeness(table: Table, row: int, first_link: int) -> list[float]:
    """For each cell of a row, the points for a heading rather than a part of a link like those from `first_link` on."""
    cells, below = table.sample[row][:_WIDEST], table.sample[first_link:][-_ROWS_COMPARED:]
    if gives_the_size(table, row):
        return [5 if len(cells) == 3 or int(cells[1]) > int(cells[0]) else 0]  # or the row could be a link
    if not cells[0] and len(cells) > 2 and len({other[0] for other in below} - {""}) == len(below) > 2:
        return [5]  # an empty corner above the rows' names
    points = []
    for column, cell in enumerate(cells):
        values = {value for other in below if (value := cell_at(other, column)) and not NOBODY.fullmatch(value)}
        recurs = any(table.last_rows.get(name_key(name), 0) >= first_link for name in (cell, *pieces_of(cell)))
        points.append(_unlikeness(cell, values, recurs) if cell and values and not NOBODY.fullmatch(cell) else 0)
    return points


def gives_the_size(table: Table, row: int) -> bool:
    """Whether a row holds the numbers of nodes and of the links that follow."""
    *sizes, links = table.sample[row]
    if links != str(table.count - row - 1) or len(sizes) > 2 or len(set(sizes)) != 1:
        return False
    nodes = [*sizes, *(cell for cells in table.sample[row + 1 :] for cell in cells[:2])]
    return all(node.isdecimal() and len(node) < 10 and int(node) <= int(sizes[0]) for node in nodes)


def _unlikeness(cell: str, values: set[str], recurs: bool) -> float:
    figures, is_figure = share(is_number(value) or is_date(value) for value in values), is_number(cell) or is_date(cell)
    is_heading = is_usual_heading(cell) and share(map(is_usual_heading, values)) < 0.5  # but not among user1, user2
    if is_figure and figures > 0.5:
        return -5
    if recurs:  # “Friend” may head one column and be a kind of link in another, and “1” may number a question
        return 0 if cell not in values and (is_figure or (is_heading and len(cell) > 2)) else -5
    looks = (look_of(pieces_of(value)[0]) for value in values)
    return 5 if figures > 0.9 else 3 * is_heading + 1.5 * (look_of(pieces_of(cell)[0]) not in looks)


def _names_the_columns(table: Table, row: int, chosen: frozenset[str]) -> bool:
    """Whether a row has a heading that the user gave, or words such as `source` and `target` that are no nodes."""
    cells = table.sample[row]
    has_new_ends = any(table.last_rows[name_key(cells[column])] <= row for column in named_ends(cells))
    if has_new_ends and all(sum(unlikeness(table, above, row + 1)) > -10 for above in range(row)):
        return True  # as no row above is a link at both ends
    return any(name_key(cell) in chosen for cell in cells if chosen)


def _count_titles(table: Table) -> int:
    return len(list(takewhile(lambda cells: count_filled(cells) < 2, table.sample[:OPENING])))


def _footer(table: Table) -> tuple[str, ...]:
    """The last row if it holds totals, or a remark such as “Source: my survey”. Otherwise empty."""
    *above, last = table.sample or [[""]]
    is_remark = len(last) == 1 and (": " in last[0] or last[0].count(" ") > 3)
    return tuple(last) if (is_total(last[0]) or is_remark) and not any(last[0] in cells for cells in above) else ()
