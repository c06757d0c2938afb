"""Rank the readings of a table, and take the best. Where another comes within the margin, the user is asked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...graph import Graph
from ...link_list import LinkList, TooLarge
from ...options import AmbiguousFile, Choice, NoLinksSeen, ReadOptions
from ...tidy import summary, tidy
from ..source import Source
from .account import describe_answer, show
from .details import with_details
from .header import Top, chosen_columns, propose_tops
from .links import list_links
from .lists import Lists
from .matrices import propose_matrices
from .proposal import MARGIN, Proposal, Reading
from .table import Table

_MOST_OFFERED = 6
_MOST_TRIED = 12
_SHORT = 20_000  # rows. Only the closest readings of a longer table are offered, as each is read in full.


def list_table(tables: list[Table], source: Source) -> LinkList:
    """List the links of the best reading of any of `tables`, or raise `AmbiguousFile` with those that come close."""
    source.preview.rows = max(tables, key=lambda table: table.points).sample[:5]
    ranked = propose(tables, source)
    best, close, has_no_links = ranked[0].reading, _close(ranked), _may_hold_no_links(ranked[0], source.options)
    show(best, source.preview)
    if len(close) == 1 and not has_no_links:
        return list_links(best, source)
    outcomes = _Outcomes(source)
    failure = outcomes.error_of(best)
    if not (failure or has_no_links) and len(outcomes.distinct(close)) == 1:
        return list_links(best, source)
    is_short = best.table.count < _SHORT
    choices: list[Choice] = []
    for graph, reading in outcomes.distinct([each.reading for each in ranked] if is_short else close).items():
        if answer := _answer(reading, tables, source):
            choices.append((f"{describe_answer(reading, answer)}: {summary(graph)}", answer))
    if not choices:
        raise failure or ValueError(f"{source.name} does not show where its links are. Give their columns.")
    if has_no_links:
        raise NoLinksSeen(f"{source.name} may be a list of nodes. If so, give the file that lists the links.", choices)
    raise AmbiguousFile(str(failure or f"{source.name} can be read in more than one way."), choices)


def propose(tables: list[Table], source: Source) -> list[Proposal]:
    """The readings that agree with the user's options and are within twice the margin of the best, the best first."""
    outlines: list[Proposal] = []
    errors: list[tuple[float, ValueError]] = []
    for table in tables:
        tops = list(propose_tops(table, source.options))
        for top in tops:
            try:
                outlines += _outlines(table, top, max(other.points for other in tops), source)
            except ValueError as error:  # the user's columns are not in this table
                errors.append((table.points + top.points, error))
    if not outlines:
        raise max(errors, key=lambda pair: pair[0])[1] if errors else ValueError(_nothing_fits(tables, source))
    outlines = _leading(outlines)
    return _leading([each for outline in outlines[:_MOST_TRIED] for each in _detailed(outline, outlines[0], source)])


def _outlines(table: Table, top: Top, best_points: float, source: Source) -> Iterator[Proposal]:
    """The readings below one top of a table, before their details are settled."""
    options = source.options
    chosen = chosen_columns(options.columns or (), top.heading, table, source.name)
    if options.layout == "edges" and len(chosen) > 2:
        raise ValueError(f"{source.name}: an edge list has two columns of nodes, and {len(chosen)} are chosen.")
    if options.layout != "edges" and top.title_points > -3 * MARGIN:
        proposals = propose_matrices(table, top, options, chosen)
        yield from (each for each in proposals if options.two_mode in (None, each.reading.two_mode))
    if options.layout != "matrix" and (top.points > best_points - 3 * MARGIN or chosen):
        yield from Lists(table, top, options).propose(chosen)


def _detailed(outline: Proposal, best: Proposal, source: Source) -> list[Proposal]:
    try:
        return list(with_details(outline, source))
    except ValueError:  # the user's column of weights does not fit it
        if outline is best:
            raise
        return []


def _leading(proposals: list[Proposal]) -> list[Proposal]:
    """The best proposals, in order. Of those that the same options select, only the best is kept."""
    proposals = sorted(proposals, key=lambda proposal: -proposal.score)
    distinct: dict[frozenset[Any], Proposal] = {}
    for proposal in proposals:
        if proposal.score > proposals[0].score - 2 * MARGIN:
            distinct.setdefault(frozenset(proposal.reading.options.items()), proposal)
    return list(distinct.values())


def _close(ranked: list[Proposal]) -> list[Reading]:
    return [proposal.reading for proposal in ranked if proposal.score > ranked[0].score - MARGIN]


def _may_hold_no_links(best: Proposal, options: ReadOptions) -> bool:
    """Whether the table may be something else, such as a list of nodes, and neither the user nor the file denies it."""
    is_described = options.columns or options.layout or options.two_mode or options.name_separator is not None
    return best.score < MARGIN and not (is_described or best.reading.table.declares)


def _nothing_fits(tables: list[Table], source: Source) -> str:
    if source.options.layout == "matrix":
        return f"{source.name} is no matrix: it needs at least two rows, and two columns of entries."
    apart = ", apart from comments" if tables[0].note else ""
    return (
        f"{source.name} has no row with two nodes{apart}. "
        "Each row must be a link, with a comma, semicolon, tab or space between its nodes."
    )


class _Outcomes:
    """What comes of each reading of one file: a graph, or an error."""

    def __init__(self, source: Source) -> None:
        self._source, self._outcomes = source, dict[Reading, Graph | ValueError]()
        self._options = replace(source.options, directed=source.options.directed is not False)

    def error_of(self, reading: Reading) -> ValueError | None:
        return outcome if isinstance(outcome := self._of(reading), ValueError) else None

    def distinct(self, readings: list[Reading]) -> dict[Graph, Reading]:
        """The different graphs that the readings give, each with the first reading that gives it."""
        graphs: dict[Graph, Reading] = {}
        for reading in readings[:_MOST_TRIED]:
            if len(graphs) < _MOST_OFFERED and isinstance(graph := self._of(reading), Graph):
                graphs.setdefault(graph, reading)
        return graphs

    def _of(self, reading: Reading) -> Graph | ValueError:
        if reading not in self._outcomes:
            try:
                self._outcomes[reading] = tidy(list_links(reading, self._source), self._source.name, self._options)
            except TooLarge:  # as a part of the table would be no answer
                raise
            except ValueError as error:
                self._outcomes[reading] = error
        return self._outcomes[reading]


def _answer(reading: Reading, tables: list[Table], source: Source) -> dict[str, Any]:
    """The few options that put a reading ahead of all others by the margin. Empty if no options do."""
    wanted = {name: value for name, value in reading.options.items() if value is not None}
    if not source.options.weights:
        wanted.pop("weights", None)
    answer: dict[str, Any] = {}
    while True:
        options = replace(source.options, **answer)
        try:
            ranked = propose(tables, replace(source, options=options))
        except ValueError:
            return {}
        names = [name for name in wanted if any(rival.options[name] != wanted[name] for rival in _close(ranked))]
        if _may_hold_no_links(ranked[0], options):
            names = [name for name in wanted if name in ("layout", "columns")]
        if not names:
            return answer
        if not (name := next((name for name in names if name not in answer), None)):
            return {}
        answer[name] = wanted[name]
        if name in ("delimiter", "comments"):
            tables = [table for table in tables if getattr(table, name) == wanted[name]]
