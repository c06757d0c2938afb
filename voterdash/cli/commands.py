"""What each command does with its options."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..analysis import scales
from ..analysis.ensemble import Tally
from ..analysis.network_notes import describe_network
from ..experiments import paper
from ..experiments.progress import notify, progress_bar
from ..experiments.running import Runner, run_experiment
from ..experiments.simulate import plan_ensemble, to_dataset
from ..experiments.solve import with_theory
from ..experiments.storage import run_files
from ..experiments.sweep_plan import TOPOLOGIES, Sweep, parse_values
from ..model import PARAMETERS, Model
from ..networks.reading import KARATE, karate_club, read_file
from ..parsing import parse_number
from ..topologies import applies
from ..typed_lists import parse_list, show_list
from . import recording


def serve(options: Namespace) -> None:
    from ..serving import server  # loads Panel

    model = _model(_given(options), options)
    _tell_of_network(model)
    query = _given(options) | ({} if options.seed is None else {"seed": options.seed})
    names = ("port", "address", "classroom", "allow_origin", "max_viewers", "workers", "lessons", "browser")
    server.serve(query, network=model.network, **{name: getattr(options, name) for name in names})


def run(options: Namespace) -> None:
    model = _model(_given(options), options)
    if options.times:
        times = list(parse_list("t", " ".join(options.times), lambda item: parse_number("t", item, 0, math.inf)))
        notify(show_list("t", times))
    else:
        stop = options.t_max or min(3 * scales.ordering_time(model), 10**9 / model.L)
        times = (scales.log_updates(model.L, 0.1, stop, per_decade=10) / model.L).tolist()
    tally = Tally(plan_ensemble(model, times, options.realizations, options.seed, options.r_max))
    distances = len(tally.ensemble.distances) if options.r_max is None else options.r_max + 1
    _tell_of_network(model, distances > 2)
    run_files.prepare(options.out, tally.ensemble, times, distances, options.overwrite)
    with _runner(options) as runner:
        runner.complete([tally])
    data = with_theory(to_dataset(tally, times, options.r_max), tally.ensemble, options.workers)
    run_files.save(options.out, data, options.overwrite)
    print(f"The theory in it is {data.theory_is}\nWrote {options.out}")


def figure(options: Namespace) -> None:
    _run_and_report(paper.figure(options.number, options.seed), options)


def sweep(options: Namespace) -> None:
    if len(options.vary) != len(options.values):
        raise ValueError("--vary and --values go together, as in --vary L --values 400 800 1600.")
    if len(options.vary) > 2:
        raise ValueError("--vary may be given twice at most. --topology both adds the two topologies.")
    typed = zip(options.vary, map(" ".join, options.values), strict=True)
    varied = [(name, parse_values(name, text)) for name, text in typed]
    for name, values in varied:
        notify(show_list(name, values))
    given = _given(options)
    if both := given.get("topology") == "both":
        given["topology"] = TOPOLOGIES[0]
    model = _model(given | {name: values[0] for name, values in varied}, options)
    _tell_of_network(model)
    vary, values = varied[0] if varied else ("L", (model.L,))
    planned = Sweep(
        model,
        vary,
        values,
        TOPOLOGIES if both else (model.topology,),
        options.measure or ("tau" if varied else "consensus"),
        options.realizations,
        options.seed,
        options.threshold,
        options.t_max,
        varied[1] if len(varied) > 1 else None,
    )
    _run_and_report(paper.custom(planned), options)


def record(options: Namespace) -> None:
    network = _model(_given(options), options).network if options.network else None
    recording.record(options, _given(options), network)


def _run_and_report(experiment: paper.Experiment, options: Namespace) -> None:
    with _runner(options) as runner:
        report, files = run_experiment(experiment, runner, options.out, options.overwrite)
    print(experiment.title, *report.findings(), f"Wrote {', '.join(files)} to {options.out}", sep="\n")


@contextmanager
def _runner(options: Namespace) -> Iterator[Runner]:
    with progress_bar() as progress:
        yield Runner(options.workers, options.scheduler, progress, notify)


def _model(values: dict[str, Any], options: Namespace) -> Model:
    if options.network:
        if values.get("topology", "custom") != "custom":
            raise ValueError("--network and --topology each choose the network: give only one of them.")
        is_sample = str(options.network) == KARATE and not options.network.exists()
        header = options.header and options.header == "yes"
        values = values | {"network": karate_club() if is_sample else read_file(options.network, header)}
    model = Model(**values)
    for name in values:
        if not applies(name, model.topology):
            notify(f"--{name} makes no difference on a {model.topology} network.")
    return model


def _tell_of_network(model: Model, with_correlation: bool = False) -> None:
    if sentences := describe_network(model, with_correlation):
        notify(sentences)


def _given(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in PARAMETERS if getattr(options, name) is not None}
