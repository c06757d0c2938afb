"""The commands' flags, and their help."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..analysis.measures import MEASURES
from ..experiments.simulate import MAX_REALIZATIONS, REALIZATIONS
from ..experiments.sweep_plan import VARIABLES
from ..model import MAX_SEED, MAX_SITES, PARAMETERS
from ..rates import UPDATES
from ..rules import RULES
from ..text.parsing import parse_choice, show
from ..text.wording import sentences
from ..topologies import OTHERS
from ..version import VERSION
from . import commands, explorer, network_file, serving, site
from .flags import flag, number, typed

_LISTS = "Numbers or ranges: 1 2 5, 1..5, 0..1 step 0.25, 100..1600 x2."
_EACH = {"topology": "both", "update": "all", "rule": "all"}  # in a sweep
_CHOICES = {"topology": f"Other networks: {', '.join(OTHERS)}."} | {
    "rule": f"One of {', '.join(RULES)}, or a formula for the chance to flip, such as 'x**a'.",
    "update": f"One of {', '.join(UPDATES)}.",
    "a": "A named rule has a default of its own.",
}


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line. Its result's `command` is the function to call with it."""
    top = argparse.ArgumentParser(prog="voterdash", description="The voter model on small-world networks.")
    top.add_argument("--version", action="version", version=f"voterdash {VERSION}")
    subparsers = top.add_subparsers(required=True, metavar="command")
    for function, add_flags, summary in (
        (serving.serve, _serve_flags, "Open the dashboard."),
        (commands.run, _run_flags, "Write one ensemble's n_A(t) and C(r)."),
        (commands.figure, _figure_flags, "Compute one of the paper's figures."),
        (commands.sweep, _sweep_flags, "Measure a quantity while one or two parameters vary, or for one set-up."),
        (commands.record, _record_flags, "Save a run as a web page that needs no server, or as a GIF."),
        (explorer.explorer, _explorer_flags, "Write one web page in which students change parameters, with no server."),
        (site.site, _site_flags, "Write a course's web site: the explorer and every lesson."),
    ):
        sub = subparsers.add_parser(function.__name__, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        number(sub, "workers", 1, 1024, None, "How many cores to use. All, unless given.")
        add_flags(sub)
    return top


def with_signs_kept(words: Sequence[str]) -> list[str]:
    """A space before a negative number or formula, such as -1e-3 or -x+1, keeps argparse from taking it for a flag."""
    return [
        f" {word}" if re.match(r"-[.\d]", word) or (before == "--rule" and re.match("-[^-]", word)) else word
        for before, word in pairwise(["", *words])
    ]


def _parse_or(word_for_each: str, parameter: Any, text: str) -> str:
    if text.strip().lower() == word_for_each:
        return word_for_each
    try:
        return parameter.parse(text)
    except ValueError as error:
        raise ValueError(f"{error} A sweep also takes {word_for_each}.") from None


def _serve_flags(sub: argparse.ArgumentParser) -> None:
    _page_flags(sub)
    serving.add_flags(sub)


def _run_flags(sub: argparse.ArgumentParser) -> None:
    _computing_flags(sub, "FILE", "A .csv or .nc file.")
    _model_flags(sub)
    _ensemble_flags(sub)
    sub.add_argument(
        "--times", nargs="+", metavar="T", help=f"When to measure. {_LISTS} Ten times a decade, unless given."
    )
    number(sub, "r_max", 0, MAX_SITES, None, "The largest distance. 50, or the farthest there is, unless given.")


def _figure_flags(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("number", type=int, choices=(1, 2, 3, 4))
    _computing_flags(sub, "DIR", "The folder for the results.")


def _sweep_flags(sub: argparse.ArgumentParser) -> None:
    _computing_flags(sub, "DIR", "The folder for the results.")
    _model_flags(sub, _EACH)
    _ensemble_flags(sub)
    repeated: dict[str, Any] = {"action": "append", "default": []}
    sub.add_argument(
        "--vary",
        type=typed(parse_choice, VARIABLES, name="vary"),
        help=f"{', '.join(VARIABLES)}. Give --vary and --values again for a second parameter.",
        **repeated,
    )
    sub.add_argument("--values", nargs="+", metavar="X", help=f"The values that it takes. {_LISTS}", **repeated)
    sub.add_argument(
        "--measure",
        type=typed(parse_choice, MEASURES, name="measure"),
        help=f"{', '.join(MEASURES)}. Default: tau, or consensus for one set-up.",
    )
    number(sub, "threshold", 1e-9, 0.5, None, "The n_A that defines tau. A tenth of the plateau, unless given.")


def _record_flags(sub: argparse.ArgumentParser) -> None:
    _output_flags(sub, "FILE", "An .html or .gif file.")
    _page_flags(sub)
    sub.add_argument("--lesson", metavar="NAME", help="Record this lesson. Its seed holds unless one is given.")
    sub.add_argument("--tab", help="What to show: live, network, magnetization or compare.")
    sub.add_argument("--versus", metavar="CHANGE", help="A second run beside it: topology, or such as p:0.")
    number(sub, "t_max", 1e-3, 1e11, None, "When the run is cut. Chosen from the theory, unless given.")


def _explorer_flags(sub: argparse.ArgumentParser) -> None:
    _output_flags(sub, "FILE", "An .html file.")
    number(sub, "seed", 0, MAX_SEED, None, "The seed that it opens with. Drawn on each opening, unless given.")
    _model_flags(sub)
    _names_flag(sub)
    sub.add_argument("--no-theory", action="store_true", help="For homework: open as with theory=0.")


def _site_flags(sub: argparse.ArgumentParser) -> None:
    _output_flags(sub, "DIR", "The folder for the site.")
    sub.add_argument(
        "--only", nargs="+", action="extend", metavar="NAME", help="These lessons or subjects. All, unless given."
    )
    sub.add_argument("--lessons", type=Path, metavar="DIR", help="A folder of further lessons.")


def _page_flags(sub: argparse.ArgumentParser) -> None:
    """Add the flags of a command that shows the page."""
    number(sub, "seed", 0, MAX_SEED, None, "Fixes every random choice.")
    _model_flags(sub)
    sub.add_argument("--lessons", type=Path, metavar="DIR", help="A folder of further lessons.")
    _names_flag(sub)


def _names_flag(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--names", action="store_true", help="Show others the voters' names, in place of numbers.")


def _computing_flags(sub: argparse.ArgumentParser, kind_of_output: str, about_output: str) -> None:
    """Add the flags of a command that computes ensembles."""
    _output_flags(sub, kind_of_output, about_output)
    number(sub, "seed", 0, MAX_SEED, 1, "Fixes every random choice.")
    sub.add_argument("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
    sub.add_argument("--independent", action="store_true", help="One run to a word: slower, but nothing is shared.")


def _output_flags(sub: argparse.ArgumentParser, kind: str, about: str) -> None:
    sub.add_argument("--out", type=Path, required=True, metavar=kind, help=about)
    sub.add_argument("--overwrite", action="store_true", help="Replace what --out already holds.")


def _ensemble_flags(sub: argparse.ArgumentParser) -> None:
    number(sub, "realizations", 1, MAX_REALIZATIONS, REALIZATIONS, "How many runs to average.")
    number(sub, "t_max", 1e-3, 1e11, None, "When runs stop. Chosen from the theory, unless given.")


def _model_flags(sub: argparse.ArgumentParser, words_for_each: dict[str, str] | None = None) -> None:
    _parameter_flags(sub, words_for_each)
    network_file.add_flags(sub)


def _parameter_flags(sub: argparse.ArgumentParser, words_for_each: dict[str, str] | None = None) -> None:
    """Add a flag for each parameter. A word of `words_for_each` asks for every value."""
    for name, parameter in PARAMETERS.items():
        parse, remarks = typed(parameter.parse), [parameter.doc, _CHOICES.get(name, "")]
        if each := (words_for_each or {}).get(name):
            parse = typed(partial(_parse_or, each, parameter))
            remarks.append(f"May be {each}.")
        default = f"Default: {show(parameter.default) or 'nobody'}."
        sub.add_argument(flag(name), type=parse, help=sentences(*remarks, default))
