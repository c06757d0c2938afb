"""Whether the page's curves keep ahead of a run at Auto speed, for a lone viewer.

The exact curves are those of the largest solved size. `--other-rules` takes the default page under other rules instead.
"""

import argparse
import math
import time
from urllib.parse import parse_qsl

from voterdash.dashboard.session.room import Room
from voterdash.dashboard.session.session import Session
from voterdash.serving.warm_up import warm_up

MOST_SECONDS = 600  # for one set-up
SETUPS = (
    "topology=quenched&p=0.1",
    "topology=quenched&p=1",
    "topology=quenched&p=10",
    "zealots_up=3&nu=10",
    "topology=lattice&L=1936",
    "topology=scale-free&nu=2",
    "topology=scale-free&nu=10",
)
OTHER_RULES = (
    "rule=majority",
    "rule=majority&up_fraction=0.6",
    "rule=q-voter",
    "rule=ising",
    "rule=nonlinear",
    "rule=biased",
    "rule=majority&nu=3&noise=0.1",
    "rule=majority&topology=scale-free&nu=2&noise=0.1",
)


def race(room: Room, setup: str) -> tuple[float, float, float]:
    """The seconds at which the first curve came, at which the run was last beyond it, and at which it was complete."""
    started, first, last_behind, reach = time.monotonic(), math.inf, 0.0, 0.0
    session = Session(room, dict(parse_qsl(f"seed=1&{setup}")))
    session.take_seat()
    run = session.run
    while reach < 1e14:
        if time.monotonic() - started > MOST_SECONDS:
            raise SystemExit(f"After {MOST_SECONDS} s the curves of {setup} reach only t = {reach:g}.")
        session.hear()
        time.sleep(0.02)
        run.refresh()
        assert not run.error
        if run.theory:
            first = min(first, time.monotonic() - started)
            reach = math.inf if run.theory.curves.why_ended else run.theory.curves.times[-1]
        if run.snapshot and run.snapshot.t > reach:
            last_behind = time.monotonic() - started
    session.close()
    return first, last_behind, time.monotonic() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other-rules", action="store_true")
    setups = OTHER_RULES if parser.parse_args().other_rules else [f"L=2000&{each}" for each in SETUPS]
    warm_up()
    shared = Room()
    race(shared, "topology=scale-free&L=100")  # compiles what the other networks need
    for each in setups:
        print("| {} | {:.2f} s | {:.2f} s | {:.2f} s |".format(each, *race(shared, each)), flush=True)
