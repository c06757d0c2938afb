"""The flags that name a network's file, and say how to read it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..networks.graph import Graph
from ..networks.options import LAYOUTS, PARTS, Column, ReadOptions
from ..networks.reading import read_file
from ..parsing import parse_choice
from .flags import typed

_DIRECTIONS: dict[str, bool | str] = {"yes": True, "reverse": "reverse", "no": False}


def add_flags(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--network",
        type=Path,
        metavar="FILE",
        help="A table (CSV or .xlsx), GraphML, GML, GEXF, Pajek, GDF, JSON or a zip of one; or karate, a sample.",
    )
    group = sub.add_argument_group("reading the network's file", "What is not given is seen from the file.")
    group.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="A node's column and then its neighbours', by name or counted from 1: 2,3 or Name 'Friend 1' 'Friend 2'.",
    )
    for name, meaning in ("header", "the first row names the columns"), ("comments", "# and %% begin comments"):
        group.add_argument(
            f"--{name}", type=typed(parse_choice, ("yes", "no"), name=name), help=f"yes or no: whether {meaning}."
        )
    group.add_argument(
        "--layout", type=typed(parse_choice, LAYOUTS, name="layout"), help=f"What a table holds: {', '.join(LAYOUTS)}."
    )
    group.add_argument("--two-mode", action="store_true", help="The ends of a table's links are two kinds of node.")
    group.add_argument("--encoding", help="That of the file's text, such as utf-8 or cp1250.")
    group.add_argument("--sheet", help="Which sheet of a workbook, or which file of a zip archive.")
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
        "--keep-zeros", action="store_true", help="Without --weights, count a link of weight 0 as a link."
    )
    group.add_argument(
        "--directed",
        nargs="?",
        const="yes",
        type=typed(parse_choice, tuple(_DIRECTIONS), name="directed"),
        metavar="reverse|no",
        help="A row A,B means that A listens to B; with reverse, that B listens to A; with no, that both listen.",
    )
    group.add_argument(
        "--part",
        default="all",
        type=typed(parse_choice, PARTS, name="part"),
        help="all, the default, or largest: which of the network's connected parts are run.",
    )


def read(options: Namespace) -> Graph:
    return read_file(options.network, _read_options(options))


def check_unused(options: Namespace) -> None:
    """Without a file these flags would silently do nothing."""
    for name, _ in _read_options(options).given:
        raise ValueError(f"--{name.replace('_', '-')} says how to read a network's file, so it needs --network FILE.")


def _read_options(options: Namespace) -> ReadOptions:
    columns = options.columns
    if columns and len(columns) == 1:
        columns = columns[0].split(",")
    return ReadOptions(
        header=options.header and options.header == "yes",
        columns=columns and tuple(_column(column.rstrip(",")) for column in columns),
        layout=options.layout,
        two_mode=options.two_mode,
        comments=options.comments and options.comments == "yes",
        sheet=options.sheet,
        encoding=options.encoding,
        weights=options.weights,
        keep_zeros=options.keep_zeros,
        directed=_DIRECTIONS.get(options.directed),
        part=options.part,
    )


def _column(text: str) -> Column:
    return int(text) if text.strip().isdecimal() else text
