"""The flags that name a network's file, and say how to read it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..networks.graph import Graph
from ..networks.reading import KARATE, karate_club, read_file
from ..parsing import parse_choice
from .flags import typed


def add_flags(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--network",
        type=Path,
        metavar="FILE",
        help="An edge list, GraphML, GML, GEXF or Pajek; or karate, a sample.",
    )
    sub.add_argument(
        "--header",
        type=typed(parse_choice, ("yes", "no"), name="header"),
        help="yes or no: whether the edge list's first row names its columns. Seen from the file, unless given.",
    )


def read(options: Namespace) -> Graph:
    is_sample = str(options.network) == KARATE and not options.network.exists()
    header = options.header and options.header == "yes"
    return karate_club() if is_sample else read_file(options.network, header)
