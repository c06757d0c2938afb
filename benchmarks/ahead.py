"""Whether the page's exact curves keep ahead of a run at Auto speed, for a lone viewer of the largest solved size."""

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


def race(room: Room, setup: str) -> tuple[float, float]:
    """The seconds at which the run was last beyond its curves, and at which they were complete."""
    session = Session(room, dict(parse_qsl(f"L=2000&seed=1&{setup}")))
    session.take_seat()
    run, started, last_behind, reach = session.run, time.monotonic(), 0.0, 0.0
    while reach < 1e14:
        if time.monotonic() - started > MOST_SECONDS:
            raise SystemExit(f"After {MOST_SECONDS} s the curves of {setup} reach only t = {reach:g}.")
        session.hear()
        time.sleep(0.05)
        run.refresh()
        assert not (run.error or run.why_not_exact)
        reach = run.exact.curves.times[-1] if run.exact else 0
        if run.snapshot and run.snapshot.t > reach:
            last_behind = time.monotonic() - started
    session.close()
    return last_behind, time.monotonic() - started


if __name__ == "__main__":
    warm_up()
    shared = Room()
    race(shared, "topology=scale-free&L=100")  # compiles what the other networks need
    for each in SETUPS:
        print("| {} | {:.1f} s | {:.0f} s |".format(each, *race(shared, each)), flush=True)
