"""What each command does with its options."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..analysis import scales
from ..analysis.ensemble import Tally
from ..experiments import paper
from ..experiments.progress import notify, progress_bar
from ..experiments.running import Runner, run_experiment
from ..experiments.simulate import plan_ensemble, to_dataset, warning_of
from ..experiments.solve import with_theory
from ..experiments.storage import run_files
from ..experiments.sweep_plan import Sweep, parse_values
from ..rates import UPDATES
from ..rules import CLASSIC_RULES, QVoter
from ..text.parsing import parse_number
from ..text.typed_lists import parse_list, show_list
from ..topologies import RINGS
from . import recording
from .setups import given_parameters, model_of, tell_of_network


def run(options: Namespace) -> None:
    model = model_of(given_parameters(options), options)
    if options.times and options.t_max:
        raise ValueError("--times and --t-max each say when the runs stop: give only one of them.")
    if options.times:
        times = list(parse_list("t", " ".join(options.times), lambda item: parse_number("t", item, 0, math.inf)))
        notify(show_list("t", times))
    else:
        slowest = max(scales.ordering_time(model), scales.slowest_time(model))
        stop = options.t_max or min(3 * slowest, 10**9 / model.L)
        times = (scales.log_updates(model.L, 0.1, stop, per_decade=10) / model.L).tolist()
    tally = Tally(plan_ensemble(model, times, options.realizations, options.seed, options.r_max, options.independent))
    distances = len(tally.ensemble.distances) if options.r_max is None else options.r_max + 1
    tell_of_network(model, distances > 2)
    run_files.prepare(options.out, tally.ensemble, times, distances, options.overwrite)
    with _runner(options) as runner:
        runner.complete([tally])
    data = with_theory(to_dataset(tally, times, options.r_max), tally.ensemble, options.workers)
    if warning := warning_of(data):
        notify(warning)
    run_files.save(options.out, data, options.overwrite)
    print(f"The theory in it is {data.theory_is}\nWrote {options.out}")


def figure(options: Namespace) -> None:
    preset = paper.figure(options.number, options.seed)
    _run_and_report(replace(preset, sweep=replace(preset.sweep, independent=options.independent)), options)


def sweep(options: Namespace) -> None:
    if len(options.vary) != len(options.values):
        raise ValueError("--vary and --values go together, as in --vary L --values 400 800 1600.")
    if len(options.vary) > 2:
        raise ValueError("--vary may be given twice at most. --topology both adds the two topologies.")
    typed = zip(options.vary, map(" ".join, options.values), strict=True)
    varied = [(name, parse_values(name, text)) for name, text in typed]
    for name, values in varied:
        notify(show_list(name, values))
    given = given_parameters(options)
    if both := given.get("topology") == "both":
        given["topology"] = RINGS[0]
    if all_updates := given.get("update") == "all":
        del given["update"]
    if all_rules := given.get("rule") == "all":
        given["rule"] = QVoter.name  # so that --group is accepted
    model = model_of(given | {name: values[0] for name, values in varied}, options, may_fall_short=True)
    if not model.kind.shortfall:  # which the sweep either refuses or reports
        tell_of_network(model)
    vary, values = varied[0] if varied else ("L", (model.L,))
    planned = Sweep(
        model,
        vary,
        values,
        RINGS if both else (model.topology,),
        options.measure or ("tau" if varied else "consensus"),
        options.realizations,
        options.seed,
        options.threshold,
        options.t_max,
        varied[1] if len(varied) > 1 else None,
        options.independent,
        UPDATES if all_updates else (),
        CLASSIC_RULES if all_rules else (),
    )
    _run_and_report(paper.custom(planned), options)


def record(options: Namespace) -> None:
    network = model_of(given_parameters(options), options).network if options.network else None
    recording.record(options, given_parameters(options), network)


def _run_and_report(experiment: paper.Experiment, options: Namespace) -> None:
    with _runner(options) as runner:
        report, files = run_experiment(experiment, runner, options.out, options.overwrite)
    print(report.experiment.title, *report.findings(), f"Wrote {', '.join(files)} to {options.out}", sep="\n")


@contextmanager
def _runner(options: Namespace) -> Iterator[Runner]:
    with progress_bar() as progress:
        yield Runner(options.workers, options.scheduler, progress, notify)
