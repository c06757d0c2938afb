"""Order the readings of a table by their scores, and take the best if it passes every check. Otherwise ask."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import takewhile

from ...graph import Graph
from ...link_list import LinkList, TooLarge
from ...options import AmbiguousFile, Choice, NoLinksSeen, ReadOptions
from ...tidy import summary, tidy
from ..cells import name_key
from ..source import Source
from .account import describe_answer, show, with_account
from .checks import CHECKS, Answer, Question
from .columns import Body
from .details import with_details
from .header import count_rows_above_links, headers_at
from .headings import chosen_columns, stem_of
from .links import list_links
from .lists import propose_lists
from .matrices import propose_matrices
from .reading import MARGIN, Proposal, Reading
from .table import Table

_MOST_OFFERED = 6
_MOST_TRIED = 12  # answers to one question
_SHORT = 20_000  # rows. Only the closest readings of a longer table are offered, as each is read in full.
_MAY_LIST_NODES = "may be a list of nodes. If so, give the file that lists the links."


def list_table(tables: list[Table], source: Source) -> LinkList:
    """List the links of the best reading of any of `tables`, or raise `AmbiguousFile` if a check fails."""
    source.preview.rows = max(tables, key=lambda table: table.points).sample[:5]
    reader = _Reader(tables, source)
    ranked = reader.rank(source.options)
    show(best := with_details(ranked[0].reading, source), source.preview)
    for reason, answers in reader.questions(ranked, source):
        choices, outcome = reader.try_answers(answers), reader.outcome(best)
        if reason != _MAY_LIST_NODES and choices.keys() <= {outcome}:  # the answer would change nothing
            continue
        if best.table.count < _SHORT:
            choices |= reader.try_answers(_answers(ranked)[1:]) | choices
        if offered := list(choices.values())[:_MOST_OFFERED]:
            if reason == _MAY_LIST_NODES:
                raise NoLinksSeen(f"{source.name} {reason}", offered)
            raise AmbiguousFile(str(outcome) if isinstance(outcome, ValueError) else f"{source.name} {reason}", offered)
    return with_account(reader.listing(best), best, source.options)


class _Reader:
    """Reads one file with the user's options, and again with each answer that a question might offer."""

    def __init__(self, tables: list[Table], source: Source) -> None:
        self._tables, self._source = tables, source
        self._body, self._rows_above_links = cache(Body), cache(count_rows_above_links)
        self.listing, self.outcome = lru_cache(2)(partial(list_links, source=source)), cache(self._outcome)

    def rank(self, options: ReadOptions) -> list[Proposal]:
        """The readings that agree with the options and are within twice the margin of the best, the best first."""
        proposals: list[Proposal] = []
        errors = []
        for table in sorted(self._tables, key=lambda table: -table.points):
            is_excluded = options.delimiter not in (None, table.delimiter) or options.comments not in (
                None,
                table.comments,
            )
            try:
                proposals += () if table.delimiter and is_excluded else self._propose(table, options)
            except ValueError as error:  # the user's columns are not in this table
                errors.append(error)
        if not proposals:
            raise errors[0] if errors else ValueError(self._nothing_fits())
        proposals.sort(key=lambda proposal: -proposal.score)
        distinct: dict[frozenset[object], Proposal] = {}  # of those that the same options select, the best
        for proposal in takewhile(lambda each: each.score > proposals[0].score - 2 * MARGIN, proposals):
            distinct.setdefault(frozenset(proposal.reading.options.items()), proposal)
        return list(distinct.values())

    def questions(self, ranked: list[Proposal], source: Source) -> Iterator[Question]:
        """The questions of the checks that the best reading fails."""
        best, score, options = with_details(ranked[0].reading, source), ranked[0].score, source.options
        is_described = options.columns or options.layout or options.two_mode or options.name_separator is not None
        has_numbered_events = best.header.headings[:1] == ("",) and len(set(map(stem_of, best.labels))) == 1  # E1, E2
        if score < (0 if has_numbered_events else MARGIN) and not (is_described or best.table.declares):
            name = "layout" if best.layout == "matrix" or best.takes_rest_of_row else "columns"
            yield Question(_MAY_LIST_NODES, [{name: best.options[name]}])
        if len(close := [each for each in ranked if each.score > score - MARGIN]) > 1:
            yield Question("can be read in more than one way. Which one?", _answers(close))
        listed = self.listing(best).listed
        yield from filter(None, (check(best, listed, options) for check in CHECKS))

    def try_answers(self, answers: list[Answer]) -> dict[Graph, Choice]:
        """The different graphs that the answers give. An answer that leaves a question open is extended."""
        choices: dict[Graph, Choice] = {}
        tried = list(answers)
        for answer in tried:  # which grows meanwhile
            source = replace(self._source, options=replace(self._source.options, **answer))
            try:
                ranked = self.rank(source.options)
                reading, question = with_details(ranked[0].reading, source), next(self.questions(ranked, source), None)
            except TooLarge:
                raise
            except ValueError:
                continue
            if question and len(tried) + len(question.answers) <= _MOST_TRIED:
                tried += [answer | more for more in question.answers]
            elif isinstance(graph := self.outcome(reading), Graph):
                choices.setdefault(graph, (f"{describe_answer(reading, answer)}: {summary(graph)}", answer))
        return choices

    def _outcome(self, reading: Reading) -> Graph | ValueError:
        options = self._source.options
        options = replace(options, directed=options.directed is not False, keep_negative=bool(options.keep_negative))
        try:
            return tidy(self.listing(reading).listed, self._source.name, options)
        except TooLarge:  # as a part of the table would be no answer
            raise
        except ValueError as error:
            return error

    def _propose(self, table: Table, options: ReadOptions) -> Iterator[Proposal]:
        names = frozenset(name_key(column) for column in map(str, options.columns or ()) if not column.isdecimal())
        skip = self._rows_above_links(table, options.header, names) if options.skip is None else options.skip
        headers = headers_at(table, skip, options)
        # A matrix's labels can pass for a link, as they are numbers or come again below.
        may_have_labels = options.skip is None and options.header is not False
        if may_have_labels and headers and len(headers[0].headings) < table.width - 1:
            full = (
                row for row, cells in enumerate(table.sample[skip : skip + 4], skip) if len(cells) >= table.width - 1
            )
            headers += headers_at(table, next(full, skip) + 1, options)
        for header in headers:
            chosen = chosen_columns(options.columns or (), header.headings, table.width, self._source.name)
            if options.layout == "edges" and len(chosen) > 2:
                raise ValueError(f"{self._source.name}: an edge list has two columns of nodes, not {len(chosen)}.")
            body = self._body(table, header, options.missing or True)
            if body.rows and options.layout != "edges":
                yield from propose_matrices(body, options, chosen)
            if body.rows and options.layout != "matrix" and header.skip == skip:
                yield from propose_lists(body, options, chosen)

    def _nothing_fits(self) -> str:
        name = self._source.name
        if self._source.options.layout == "matrix":
            return f"{name} is no matrix: it needs at least two rows, and two columns of entries."
        apart = ", apart from comments" if self._tables[0].note else ""
        return (
            f"{name} has no row with two nodes{apart}. "
            "Each row must be a link, with a comma, semicolon, tab or space between its nodes."
        )


def _answers(ranked: list[Proposal]) -> list[Answer]:
    """For each reading, the few options that tell it from the readings that come close to it or beat it."""
    answers: list[Answer] = []
    for score, reading in ranked[:_MOST_OFFERED]:
        wanted = {name: value for name, value in reading.options.items() if value is not None}
        answer: Answer = {}
        for rival in (each.reading.options for each in ranked if each.score > score - MARGIN):
            differing = [name for name in wanted if rival[name] != wanted[name]]
            if differing and answer.keys().isdisjoint(differing):
                answer[differing[0]] = wanted[differing[0]]
        answers.append(answer)
    return answers
