"""The flags that name a network's file, and say how to read it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..networks.graph import Graph
from ..networks.options import LAYOUTS, PARTS, READ_OPTIONS, Column, ReadOptions
from ..networks.reading import read_file
from ..text.parsing import parse_choice
from .flags import typed

_SWITCHES = {
    "header": "whether the first row names the columns",
    "two_mode": "whether the ends of a table's links are two kinds of node",
    "last_answer": "whether only the last row counts of someone who answered twice",
    "match_case": "whether names that differ in letter case are different nodes",
    "keep_zeros": "whether, without --weights, a link of weight 0 is a link",
    "keep_negative": "whether, without --weights, a link of negative weight is a link",
}
_ANSWERS = {"yes": True, "no": False}


def add_flags(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--network",
        type=Path,
        metavar="FILE",
        help="A table (CSV or .xlsx), GraphML, GML, GEXF, Pajek, GDF, JSON or a zip of one; or karate, a sample.",
    )
    group = sub.add_argument_group("reading the network's file", "What is not given is seen from the file.")

    def switch(name: str, text: str, *further: str) -> None:
        """Add a flag that takes yes, no or one of the `further` words, and alone means yes."""
        words = typed(parse_choice, (*_ANSWERS, *further), name=name)
        flag, metavar = f"--{name.replace('_', '-')}", "|".join((*_ANSWERS, *further))
        group.add_argument(flag, nargs="?", const="yes", type=words, metavar=metavar, help=text)

    switch("directed", "A row A,B means that A listens to B; with reverse, B to A; with no, both listen.", "reverse")
    group.add_argument(
        "--weights",
        nargs="?",
        const=True,
        default=False,
        type=_column,
        metavar="COLUMN",
        help="Use the links' weights, from this column or attribute if one is given.",
    )
    group.add_argument(
        "--part",
        default="all",
        type=typed(parse_choice, PARTS, name="part"),
        help="all, the default, or largest: which of the network's connected parts are run.",
    )
    group.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="A node's column and then its neighbours', by name or counted from 1: 2,3 or Name 'Friend 1' 'Friend 2'.",
    )
    group.add_argument(
        "--layout", type=typed(parse_choice, LAYOUTS, name="layout"), help=f"What a table holds: {', '.join(LAYOUTS)}."
    )
    group.add_argument("--skip", type=int, metavar="ROWS", help="How many rows of titles and header precede the links.")
    group.add_argument("--delimiter", help="What separates the columns: a character, or comma, semicolon, tab, space.")
    group.add_argument("--name-separator", nargs="+", metavar="MARK", help="What separates names in a cell, or none.")
    group.add_argument("--encoding", help="That of the file's text, such as utf-8 or cp1250.")
    group.add_argument("--sheet", help="Which sheet of a workbook, or which file of a zip archive.")
    switch("comments", "Whether # and %% begin comments; with spaced, only where a space follows.", "spaced")
    group.add_argument(
        "--missing",
        nargs="*",
        metavar="WORD",
        help="Words that mean nobody, besides NA and the like; no makes NA a name.",
    )
    for name, meaning in _SWITCHES.items():
        switch(name, f"Says {meaning}.")


def read(options: Namespace) -> Graph:
    """Read the file of `--network`, as the other flags say."""
    return read_file(options.network, _read_options(options))


def check_unused(options: Namespace) -> None:
    """Refuse flags about reading when there is no file, as they would silently do nothing."""
    for name, _ in _read_options(options).given:
        raise ValueError(f"--{name.replace('_', '-')} says how to read a network's file, so it needs --network FILE.")


def _read_options(options: Namespace) -> ReadOptions:
    values = {name: getattr(options, name) for name in READ_OPTIONS}
    for name in (*_SWITCHES, "comments", "directed"):
        values[name] = _ANSWERS.get(values[name], values[name])
    if options.missing and len(options.missing) == 1:
        values["missing"] = _ANSWERS.get(options.missing[0].lower(), options.missing)
    if columns := options.columns:
        columns = columns[0].split(",") if len(columns) == 1 else columns
        values["columns"] = tuple(_column(column.rstrip(",")) for column in columns)
    return ReadOptions(**values)


def _column(text: str) -> Column:
    return int(text) if text.strip().isdecimal() else text
