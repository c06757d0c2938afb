"""The commands' flags, and their help."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis.measures import MEASURES
from ..experiments.simulate import MAX_REALIZATIONS
from ..experiments.sweep_plan import VARIABLES
from ..model import MAX_SEED, MAX_SITES, PARAMETERS
from ..parsing import parse_choice, show
from ..topologies import OTHERS
from ..version import VERSION
from . import commands, network_file, serving
from .flags import number, spellings, typed

_LISTS = "Numbers or ranges: 1 2 5, 1..5, 0..1 step 0.25, 100..1600 x2."
_EACH = {"topology": "both", "update": "all"}  # in a sweep


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="voterdash", description="The voter model on small-world networks.")
    top.add_argument("--version", action="version", version=f"voterdash {VERSION}")
    subparsers = top.add_subparsers(required=True, metavar="command")

    def command(function: Callable[[argparse.Namespace], None], summary: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(function.__name__, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        shows_the_page = function in (serving.serve, commands.record)
        number(sub, "seed", 0, MAX_SEED, None if shows_the_page else 1, "Fixes every random choice.")
        number(sub, "workers", 1, 1024, None, "How many cores to use. All, unless given.")
        if not shows_the_page:
            sub.add_argument("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
        if function is not serving.serve:
            sub.add_argument("--overwrite", action="store_true", help="Replace what --out already holds.")
        for name, parameter in PARAMETERS.items() if function is not commands.figure else ():
            parse, extra = typed(parameter.parse), ""
            if (each := _EACH.get(name)) and function is commands.sweep:
                parse, extra = typed(parse_choice, (*parameter.objects, each), name=name), f" May be {each}."
            if name == "update":
                extra = f" One of {', '.join(parameter.objects)}.{extra}"
            if name == "topology":
                extra = f" Other networks: {', '.join(OTHERS)}.{extra}"
            text = f"{parameter.doc}{extra} Default: {show(parameter.default) or 'nobody'}."
            sub.add_argument(*spellings(name), type=parse, help=text)
        return sub

    serve = command(serving.serve, "Open the dashboard.")
    serving.add_flags(serve)

    run = command(commands.run, "Write one ensemble's n_A(t) and C(r).")
    run.add_argument("--out", type=Path, required=True, metavar="FILE", help="A .csv or .nc file.")
    run.add_argument(
        "--times", nargs="+", metavar="T", help=f"When to measure. {_LISTS} Ten times a decade, unless given."
    )
    number(run, "r_max", 0, MAX_SITES, None, "The largest distance. 50, or the farthest there is, unless given.")

    figure = command(commands.figure, "Compute one of the paper's figures.")
    figure.add_argument("number", type=int, choices=(1, 2, 3, 4))

    sweep = command(commands.sweep, "Measure a quantity while one or two parameters vary, or for one set-up.")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    sweep.add_argument(
        "--vary",
        type=typed(parse_choice, VARIABLES, name="vary"),
        help=f"{', '.join(VARIABLES)}. Give --vary and --values again for a second parameter.",
        **repeated,
    )
    sweep.add_argument("--values", nargs="+", metavar="X", help=f"The values that it takes. {_LISTS}", **repeated)
    sweep.add_argument(
        "--measure",
        type=typed(parse_choice, MEASURES, name="measure"),
        help=f"{', '.join(MEASURES)}. Default: tau, or consensus for one set-up.",
    )
    number(sweep, "threshold", 1e-9, 0.5, None, "The n_A that defines tau. A tenth of the plateau, unless given.")

    record = command(commands.record, "Save a run as a web page that needs no server, or as a GIF.")
    record.add_argument("--out", type=Path, required=True, metavar="FILE", help="An .html or .gif file.")
    record.add_argument("--lesson", metavar="NAME", help="Record this lesson. Its seed holds unless one is given.")
    record.add_argument("--lessons", type=Path, metavar="DIR", help="A folder of further lessons.")
    record.add_argument("--tab", help="What to show: live, network, magnetization or compare.")
    record.add_argument("--versus", metavar="CHANGE", help="A second run beside it: topology, or such as p:0.")
    number(record, "t_max", 1e-3, 1e11, None, "When the run is cut. Chosen from the theory, unless given.")

    for sub in serve, run, sweep, record:
        network_file.add_flags(sub)
    for sub in serve, record:
        sub.add_argument("--names", action="store_true", help="Show others the voters' names, in place of numbers.")
    for sub in run, sweep, figure:
        sub.add_argument("--independent", action="store_true", help="One run to a word: slower, but nothing is shared.")
    for sub in run, sweep:
        number(sub, "realizations", 1, MAX_REALIZATIONS, 1024, "How many runs to average.")
        number(sub, "t_max", 1e-3, 1e11, None, "When runs stop. Chosen from the theory, unless given.")
    for sub in figure, sweep:
        sub.add_argument("--out", type=Path, required=True, metavar="DIR", help="The folder for the results.")
    return top
