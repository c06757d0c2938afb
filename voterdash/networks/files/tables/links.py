"""From a table to its links, and to the sentences that say how it was read."""

from __future__ import annotations

import difflib
from itertools import islice

import numpy as np

from ...link_list import MOST_LINKS, SECOND_MODE, LinkCollector, LinkList, check_size, check_total, counted, quoted
from ...options import AmbiguousFile
from ..cells import ERROR_CELL, MISSING, is_number, name_key, plain_notation
from ..source import Source
from .columns import NOBODY, names_in
from .header import HEADER_OR_LINK, Top, find_top
from .headings import NODE, describe, named_ends, stem_of, word_of
from .layout import Layout, find_layout
from .matrix import find_matrix, list_matrix
from .roster import find_roster, list_roster
from .table import Table, cell_at
from .weights import WeightOf, find_weights

_ROWS_SHOWN, _COLUMNS_SHOWN, _NAMES_SHOWN = 5, 40, 8


def list_table(table: Table, source: Source) -> LinkList:
    options, preview = source.options, source.preview
    preview.rows = [[cell[:60] for cell in cells[:_COLUMNS_SHOWN]] for _, cells in table.opening[: 2 * _ROWS_SHOWN]]
    may_be_roster = options.header is not False and options.layout != "edges"
    if table.count and may_be_roster and (roster := find_roster(table, source)):
        return list_roster(table, roster, source).noting(*table.notes)
    is_named = options.header is not False and any(named_ends(cells) for _, cells in table.opening)
    may_be_matrix = options.layout is None and not (options.columns or is_named or table.declares)
    if table.count and (may_be_matrix or options.layout == "matrix") and (matrix := find_matrix(table, source)):
        return list_matrix(table, matrix, source).noting(*table.notes)
    top = find_top(table, source)
    preview.header_rows = top.start
    layout = find_layout(table, top, source)
    width = max(map(len, preview.rows))
    preview.layout = "adjacency" if layout.is_adjacency else "edges"
    preview.columns = (*layout.columns, *range(layout.columns[-1] + 1, width * layout.runs_on))
    weight_columns, weight_of = find_weights(table, top, layout, source)
    preview.weight_column = weight_columns[0].number if options.weights and weight_columns else None
    found = source.collector()
    owners, nobodies = (_read_adjacency if layout.is_adjacency else _read_edges)(
        table, top, layout, weight_of, found, source
    )
    listed, places = _merge_spellings(found.finish(), source)
    are_nodes = all(name_key(cell_at(top.heading, column)) in places for column in top.columns)
    if options.header is None and top.is_named and are_nodes:
        where = source.at(*table.opening[top.start - 1])
        raise AmbiguousFile(f"{where} looks like a header, but names two nodes.", HEADER_OR_LINK)
    is_two_mode = options.two_mode or "two-mode" in table.declares
    notes = [
        *table.notes,
        f"Took {counted(top.start, 'row')} at the top as a header or title." if top.start else "It has no header.",
        _columns_used(top, layout, preview.weight_column),
        _unanswered(listed, [places[name_key(owner)] for owner in owners]) if top.heading and not is_two_mode else "",
        f"Took {', '.join(map(quoted, sorted(nobodies)[:_NAMES_SHOWN]))} to mean nobody." * bool(nobodies),
        "" if is_two_mode else _two_kinds_hint(top, layout, listed),
    ]
    has_weights = any(column.values - {"1"} for column in weight_columns)
    listed = listed._replace(has_weights=has_weights, mutual=np.full(len(listed.links), "undirected" in table.declares))
    is_survey = layout.is_adjacency and bool(top.heading) and (len(layout.columns) > 2 or bool(layout.splitter))
    listed = listed._replace(declares_directions=is_survey)
    return (_two_modes(listed) if is_two_mode else listed).noting(*notes)


def _read_edges(
    table: Table, top: Top, layout: Layout, weight_of: WeightOf | None, found: LinkCollector, source: Source
) -> tuple[set[str], set[str]]:
    (first, second), known, link = layout.columns, found.places, found.link
    width = max(first, second) + 1
    for line, cells in islice(table.rows(), top.start, None):
        if cells == top.heading:  # again, where files were joined
            continue
        one, other = (cells[first], cells[second]) if len(cells) >= width else ("", "")
        if one not in known or other not in known:
            _check_names((one, other), line, cells, source)
        link(one, other, weight_of(cells) if weight_of else None, line)
    return set(), set()


def _read_adjacency(
    table: Table, top: Top, layout: Layout, weight_of: WeightOf | None, found: LinkCollector, source: Source
) -> tuple[set[str], set[str]]:
    """Returns who has a row, and the words that were taken to mean nobody."""
    first, *others = layout.columns

    def neighbours(cells: list[str]) -> list[str]:
        listing = [cell_at(cells, n) for n in others] + (cells[others[-1] + 1 :] if layout.runs_on else [])
        if not layout.splitter:
            return list(filter(str.strip, listing))
        return [name for cell in listing for name in names_in(cell, layout.splitter)]

    if sum(len(neighbours(cells)) for _, cells in table.sample) > table.coverage * MOST_LINKS:
        check_total((len(neighbours(cells)) for _, cells in islice(table.rows(), top.start, None)), source.name)
    owners, known = set(), found.places
    in_doubt = []  # links to a word such as “none”, which is a name only if it has a row of its own
    for line, cells in islice(table.rows(), top.start, None):
        if cells == top.heading:
            continue
        owner, names, weight = cell_at(cells, first), neighbours(cells), weight_of(cells) if weight_of else None
        if names or owner:
            _check_names((owner,), line, cells, source)
            found.node(owner)
            owners.add(owner)
        for name in names:
            if name not in known:
                _check_names((name,), line, cells, source)
                if NOBODY.fullmatch(name.strip()):
                    in_doubt.append((owner, name, weight, line))
                    check_size(len(in_doubt), source.name)
                    continue
            found.link(owner, name, weight, line)
    own_keys = {name_key(owner) for owner in owners if NOBODY.fullmatch(owner)}
    nobodies = {name for name in {name for _, name, _, _ in in_doubt} if name_key(name) not in own_keys}
    for owner, name, weight, line in in_doubt:
        if name not in nobodies:
            found.link(owner, name, weight, line)
    return owners, set(map(str.strip, nobodies))


def _check_names(names: tuple[str, ...], line: int, cells: list[str], source: Source) -> None:
    for name in map(str.strip, names):
        if not name or "\n" in name:
            cause = "has a quotation mark that is not closed" if name else "does not name two nodes"
            raise ValueError(f"{source.at(line, cells)} {cause}. Mend the row, or remove it.")


def _merge_spellings(listed: LinkList, source: Source) -> tuple[LinkList, dict[str, int]]:
    """Also returns the place of each name's key."""
    places: dict[str, int] = {}
    nodes = np.array([places.setdefault(name_key(name), len(places)) for name in listed.names], np.int64)
    names = [plain_notation(listed.names[n].strip()) for n in np.unique(nodes, return_index=True)[1].tolist()]
    merged = len({name.strip() for name in listed.names}) - len(names) if len(names) < len(nodes) else 0
    notes = (
        f"Merged {counted(merged, 'name')} with another that differs only in case, spacing or notation." * bool(merged),
        _stray_words(names, source),
    )
    return listed._replace(names=names, links=nodes[listed.links]).noting(*notes), places


def _stray_words(names: list[str], source: Source) -> str:
    """The few words among numbers, which may be slips. Missing values are refused, but among words NA is a name."""
    words = [name for name in names if not (name.isdigit() or is_number(name))]
    strays = words if len(words) <= min(3, len(names) / 4) else []
    for word in words:
        if ERROR_CELL.fullmatch(word) or (strays and MISSING.fullmatch(word)):
            raise ValueError(
                f"{source.name} has “{word}”, a missing value, in place of a node. Mend or remove those rows."
            )
    return f"Nodes are numbers, except for {', '.join(map(quoted, strays))}." * bool(strays)


def _two_modes(listed: LinkList) -> LinkList:
    """The far ends of the links become nodes of their own. They are marked, if a name is on both sides."""
    (firsts, one), (seconds, other) = (np.unique(ends, return_inverse=True) for ends in listed.links.T)
    mark = SECOND_MODE * bool(np.isin(firsts, seconds).any())
    names = [listed.names[n] for n in firsts.tolist()] + [listed.names[n] + mark for n in seconds.tolist()]
    listed = listed._replace(names=names, links=np.column_stack((one, other + len(firsts))))
    return listed.noting(f"It has two kinds of node{f', and the second is marked {mark}' * bool(mark)}.")


def _columns_used(top: Top, layout: Layout, weight_column: int | None) -> str:
    weights = "" if weight_column is None else f", with weights in {describe((weight_column,), top.heading)}"
    if not layout.is_adjacency:
        return f"Links are {describe(layout.columns, top.heading)}{weights}."
    first, others = describe(layout.columns[:1], top.heading), describe(layout.columns[1:], top.heading)
    several = ", several to a cell" * bool(layout.splitter)
    return f"Links go from {first} to the names in {others}{' onwards' * layout.runs_on}{several}{weights}."


def _unanswered(listed: LinkList, owners: list[int]) -> str:
    """In a survey these are often misspellings, so the nearest name of those who answered is given too."""
    silent = sorted(listed.names[node] for node in np.setdiff1d(listed.links[:, 1], owners).tolist()) if owners else []
    answered = {listed.names[node].casefold(): listed.names[node] for node in sorted(owners)[:2000]}
    shown = []
    for name in silent[:50]:
        near = [] if is_number(name) else difflib.get_close_matches(name.casefold()[:60], answered, 1, 0.7)
        shown.append((not near, quoted(name) + "".join(f" (perhaps {quoted(answered[key])})" for key in near)))
    names = ", ".join(words for _, words in sorted(shown)[:_NAMES_SHOWN])
    more = f" and {len(silent) - _NAMES_SHOWN} more" * (len(silent) > _NAMES_SHOWN)
    return f"Named, but never answered, so check the spelling: {names}{more}." * bool(silent)


def _two_kinds_hint(top: Top, layout: Layout, listed: LinkList) -> str:
    """`userId` and `movieId` may each be counted from 1, and nothing in the numbers shows it."""
    one, other = (cell_at(top.heading, column) for column in layout.columns[:2])
    kinds = [NODE.sub("", stem_of(heading)) or word_of(heading) for heading in (one, other)]
    if top.is_named or layout.is_adjacency or kinds[0] == kinds[1] or min(map(len, kinds)) < 3:
        return ""
    both = np.intersect1d(listed.links[:1000, 0], listed.links[:1000, 1])
    if not len(both) or not is_number(name := listed.names[both[0]]):
        return ""
    return (
        f"{quoted(one)} {name} and {quoted(other)} {name} are taken as the same node. If they are two kinds of node, "
        "say so (--two-mode, or two_mode=True)."
    )
