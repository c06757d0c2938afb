"""The command line: `voterdash serve`, `run`, `figure` and `sweep`."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .analysis import scales
from .analysis.ensemble import Tally
from .analysis.measures import MEASURES
from .experiments import paper
from .experiments.report import Report
from .experiments.simulate import MAX_REALIZATIONS, plan_ensemble, to_dataset
from .experiments.storage import run_files, tables
from .experiments.storage.files import write_atomically
from .experiments.storage.sweep_folder import SweepFolder
from .experiments.sweep import TOPOLOGIES, VARIABLES, Sweep, cpu_seconds, duration, parse_values, word_seconds
from .experiments.workers import available_cores, fill
from .model import MAX_SEED, MAX_SITES, PARAMETERS, Model, settings
from .parsing import parse_choice, parse_number, show, split_list
from .version import VERSION


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:  # ξ and τ must not stop a run where output is not UTF-8
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    try:
        options.command(options)
    except (ValueError, OSError) as error:
        print(f"voterdash: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        resumes = options.command in (_figure, _sweep)
        print("\nStopped." + " Finished points are saved: the same command carries on." * resumes, file=sys.stderr)
        return 130
    return 0


def _serve(options: argparse.Namespace) -> None:
    from .serving.server import serve  # loads Panel

    _model(options)
    query = _given(options) | ({} if options.seed is None else {"seed": options.seed})
    names = ("port", "address", "classroom", "allow_origin", "max_viewers", "workers", "lessons", "browser")
    serve(query, **{name: getattr(options, name) for name in names})


def _run(options: argparse.Namespace) -> None:
    model, path = _model(options), options.out
    if path.suffix.lower() not in (".csv", ".nc"):
        raise ValueError(f"--out {path} must end in .csv or .nc.")
    if options.times:
        times = [parse_number("t", item, 0, math.inf) for item in split_list(" ".join(options.times))]
    else:
        stop = options.t_max or min(3 * scales.ordering_time(model), 10**9 / model.L)
        times = (scales.log_updates(model.L, 0.1, stop, per_decade=10) / model.L).tolist()
    tally = Tally(plan_ensemble(model, times, options.realizations, options.seed, options.r_max))
    setup = settings(model) | {"seed": options.seed, "realizations": options.realizations}
    distances = len(tally.ensemble.distances) if options.r_max is None else options.r_max + 1
    if path.exists() and not options.overwrite and not run_files.holds(path, setup, times, distances):
        raise ValueError(f"{path} exists and is not this run. Choose another --out, or add --overwrite.")
    path.parent.mkdir(parents=True, exist_ok=True)
    for _ in _with_progress([tally], options):
        pass
    write_atomically(path, run_files.encode(to_dataset(tally, times, options.r_max), path.suffix.lower()))
    print(f"Wrote {path}")


def _figure(options: argparse.Namespace) -> None:
    _conduct(paper.figure(options.number, options.seed), options)


def _sweep(options: argparse.Namespace) -> None:
    if bool(options.vary) != bool(options.values):
        raise ValueError("--vary and --values go together, as in --vary L --values 400 800 1600.")
    given = _given(options)
    topology = given.pop("topology", PARAMETERS["topology"].default)
    vary = options.vary or "L"
    values = parse_values(vary, " ".join(options.values)) if options.vary else (Model(**given).L,)
    sweep = Sweep(
        Model(**given | {vary: values[0]}),
        vary,
        values,
        TOPOLOGIES if topology == "both" else (topology,),
        options.measure or ("tau" if options.vary else "consensus"),
        options.realizations,
        options.seed,
        options.threshold,
        options.t_max,
    )
    _conduct(paper.custom(sweep), options)


def _conduct(experiment: paper.Experiment, options: argparse.Namespace) -> None:
    from .plots.printing import render  # loads Matplotlib

    store = SweepFolder(options.out, experiment.sweep, options.overwrite)
    tallies = store.load()
    missing = [tally for tally in tallies if not tally.complete]
    if len(missing) < len(tallies):
        print(f"Resuming: {len(tallies) - len(missing)} of {len(tallies)} points are saved.", file=sys.stderr)
    with closing(_with_progress(missing, options)) as progress:
        for tally in progress:
            if tally.complete:
                store.save(tally)

    report, stem = Report(experiment, tallies), experiment.stem
    files = {
        f"{stem}.csv": tables.points_csv(report).encode(),
        f"{stem}_curves.csv": tables.curves_csv(report).encode(),
    }
    files |= {f"{stem}.{ending}": content for ending, content in render(report).items()}
    if report.can_collapse:
        files |= {f"{stem}_collapsed.{ending}": content for ending, content in render(report, per_site=True).items()}
    files["summary.json"] = tables.summary_json(report)
    for name, content in files.items():
        write_atomically(options.out / name, content)
    print(experiment.title, *report.findings(), f"Wrote {', '.join(files)} to {options.out}", sep="\n")


def _with_progress(tallies: list[Tally], options: argparse.Namespace) -> Any:
    total = cpu_seconds([tally.ensemble for tally in tallies])
    cores = options.workers or available_cores()
    where = "of CPU time on the cluster" if options.scheduler else f"on {cores} core{'s' * (cores > 1)}"
    print(f"Estimated: {duration(total / (1 if options.scheduler else cores))} {where}.", file=sys.stderr)
    cost = {tally: word_seconds(tally.ensemble) for tally in tallies}
    layout = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left"
    with tqdm(total=total * (1 + 1e-9), bar_format=layout, smoothing=0, disable=not tallies) as bar:
        for tally in fill(tallies, options.workers, options.scheduler):
            bar.update(cost[tally])
            yield tally


def _given(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in PARAMETERS if getattr(options, name) is not None}


def _model(options: argparse.Namespace) -> Model:
    return Model(**_given(options))


def _typed(parse: Callable[..., Any], *arguments: Any, name: str = "") -> Callable[[str], Any]:
    """An argparse type that keeps the parser's own message."""

    def convert(text: str) -> Any:
        try:
            return parse(name, text, *arguments) if name else parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="voterdash", description="The voter model on small-world networks.")
    parser.add_argument("--version", action="version", version=f"voterdash {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="command")

    def command(function: Callable[[argparse.Namespace], None], summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(function.__name__[1:], help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        number(sub, "seed", 0, MAX_SEED, None if function is _serve else 1, "Fixes every random choice.")
        number(sub, "workers", 1, 1024, None, "How many cores to use. All, unless given.")
        if function is not _serve:
            sub.add_argument("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
            sub.add_argument("--overwrite", action="store_true", help="Replace what --out already holds.")
        for name, parameter in PARAMETERS.items() if function is not _figure else ():
            parse, extra = _typed(parameter.parse), ""
            if name == "topology" and function is _sweep:
                parse, extra = _typed(parse_choice, (*TOPOLOGIES, "both"), name=name), " May be both."
            text = f"{parameter.doc}{extra} Default: {show(parameter.default)}."
            sub.add_argument(*_spellings(name), type=parse, help=text)
        return sub

    def number(sub: argparse.ArgumentParser, name: str, low: float, high: float, default: Any, text: str) -> None:
        convert = _typed(parse_number, low, high, isinstance(low, int), name=name)
        text += "" if default is None else f" Default: {default}."
        sub.add_argument(*_spellings(name), type=convert, default=default, help=text)

    serve = command(_serve, "Open the dashboard.")
    number(serve, "port", 0, 65535, 5006, "0 picks a free port.")
    number(serve, "max_viewers", 1, 1000, 60, "How many viewers are let in.")
    serve.add_argument("--classroom", action="store_true", help="Let the local network join, and show a QR code.")
    serve.add_argument("--address", help="Listen on this address of the computer.")
    serve.add_argument(
        "--allow-origin", action="append", default=[], metavar="HOST[:PORT]", help="Another name for it."
    )
    serve.add_argument("--lessons", type=Path, metavar="DIR", help="A folder of further lessons.")
    serve.add_argument("--no-browser", dest="browser", action="store_false", help="Do not open a browser.")

    run = command(_run, "Write one ensemble's n_A(t) and C(r).")
    run.add_argument("--out", type=Path, required=True, metavar="FILE", help="A .csv or .nc file.")
    run.add_argument("--times", nargs="+", metavar="T", help="When to measure. Ten times a decade, unless given.")
    number(run, "r_max", 0, MAX_SITES, None, "The largest distance. 50, or half the ring, unless given.")

    figure = command(_figure, "Compute one of the paper's figures.")
    figure.add_argument("number", type=int, choices=(1, 2, 3, 4))

    sweep = command(_sweep, "Measure a quantity while one parameter varies, or for one set-up.")
    sweep.add_argument("--vary", type=_typed(parse_choice, VARIABLES, name="vary"), help=", ".join(VARIABLES))
    sweep.add_argument("--values", nargs="+", metavar="X", help="The values that it takes.")
    sweep.add_argument(
        "--measure",
        type=_typed(parse_choice, MEASURES, name="measure"),
        help=f"{', '.join(MEASURES)}. Default: tau, or consensus for one set-up.",
    )
    number(sweep, "threshold", 1e-9, 0.5, None, "The n_A that defines tau. A tenth of the plateau, unless given.")

    for sub in run, sweep:
        number(sub, "realizations", 1, MAX_REALIZATIONS, 1024, "How many runs to average.")
        number(sub, "t_max", 1e-3, 1e11, None, "When runs stop. Chosen from the theory, unless given.")
    for sub in figure, sweep:
        sub.add_argument("--out", type=Path, required=True, metavar="DIR", help="The folder for the results.")
    return parser


def _spellings(name: str) -> Iterator[str]:
    """`--up-fraction`, and `--up_fraction` as in Python and in the address."""
    return iter(dict.fromkeys((f"--{name.replace('_', '-')}", f"--{name}")))
