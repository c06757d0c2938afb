"""`voterdash serve`: the dashboard for this computer, or for a classroom."""

from __future__ import annotations

import contextlib
import errno
import gc
import ipaddress
import socket
import webbrowser
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import panel as pn
import psutil
import segno

from ..analysis.profile import distances_for
from ..dashboard import address as page_address
from ..dashboard.dashboard import Dashboard
from ..dashboard.room import Room
from ..dashboard.transport import empty_plots
from ..dashboard.views.theory import theory_html
from ..engine.simulation import Simulation
from ..live.history import History
from ..live.prediction import predict
from ..model import Model
from ..parsing import show

_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "utun", "tun", "tailscale")


def serve(
    query: Mapping[str, Any],
    *,
    port: int,
    address: str | None,
    classroom: bool,
    allow_origin: Sequence[str],
    max_viewers: int,
    workers: int | None,
    lessons: Path | None,
    browser: bool,
) -> None:
    texts = {name: show(value) for name, value in query.items()}
    room = Room(max_viewers=max_viewers, workers=workers, lesson_folder=lessons, opening=texts)
    _check(texts, "")
    for lesson in room.lessons.values():
        _check(lesson.setup, f"In the lesson {lesson.name}: ")
    print("Preparing the engine…", flush=True)
    warm_up()

    listen = address or ("0.0.0.0" if classroom else "127.0.0.1")
    everywhere = listen in ("0.0.0.0", "::")
    shared = (local_addresses() if classroom else []) if everywhere else [listen]
    port = port or _free_port(listen)
    names = ["localhost", "127.0.0.1", *shared]
    try:
        server = pn.serve(
            {"app": lambda: Dashboard(_room=room).__panel__()},
            title="voterdash",
            port=port,
            address=listen,
            websocket_origin=[f"{name}:{port}" for name in names] + list(allow_origin),
            location=False,
            liveness=True,
            show=False,
            start=False,
            verbose=False,
            check_unused_sessions_milliseconds=3000,
            unused_session_lifetime_milliseconds=30_000,  # a phone needs time to load the scripts and connect
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"Port {port} is in use. Choose another with --port.") from None
        raise

    path = f":{port}/app"
    here = f"http://{'localhost' if everywhere or listen == '127.0.0.1' else listen}{path}"
    if classroom:
        room.join_address = _announce([f"http://{host}{path}" for host in shared])
    print(f"voterdash is at {here}\nPress Ctrl-C to stop.", flush=True)
    server.start()
    if browser:
        server.io_loop.run_in_executor(None, webbrowser.open, here)
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()


def warm_up() -> None:
    """Do the slow first-time work before anyone waits for it. This also fills numba's cache on disk."""
    for model in Model(), Model(topology="quenched", zealots_up=1):
        simulation = Simulation(model, seed=0, dated=True)
        simulation.advance_to(1)
        History(simulation).snapshot(distances_for(model.L, 1)).latest_copies(1)
    predict(Model())
    empty_plots.raster_figure()
    for log_x, log_y in (True, True), (False, True), (False, False):
        empty_plots.chart_figure(log_x, log_y)
    theory_html()
    gc.freeze()  # Panel collects garbage after each viewer: spare it a walk through all the libraries


def local_addresses() -> list[str]:
    """This computer's IPv4 addresses on its networks, the likeliest first."""
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name.lower().startswith(_VIRTUAL_INTERFACES), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    found.sort(key=lambda pair: (pair[0], pair[1].is_link_local, not pair[1].is_private))
    return [str(ip) for _, ip in found if not ip.is_loopback]


def _announce(links: list[str]) -> str:
    if not links:
        print("This computer is on no network, so nobody else can join. Connect it, and start again.")
        return ""
    segno.make(links[0]).terminal(compact=True)
    print(f"Students join at {' or '.join(links)}\nThe Share tab shows this code large.")
    return links[0]


def _check(query: Mapping[str, str], where: str) -> None:
    if problems := page_address.read(query, Model())[2]:
        raise ValueError(where + problems[0])


def _free_port(address: str) -> int:
    """The allowed origins must name the port, so it is chosen before the server starts."""
    with socket.create_server((address, 0)) as probe:
        return probe.getsockname()[1]
