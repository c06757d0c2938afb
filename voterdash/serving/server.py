"""`voterdash serve`: the dashboard for this computer, or for a classroom."""

from __future__ import annotations

import contextlib
import errno
import signal
import socket
import sys
import webbrowser
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import panel as pn

from ..dashboard import address as page_address
from ..dashboard.dashboard import Dashboard
from ..dashboard.known_networks import KnownNetworks, key_of
from ..dashboard.room import Room
from ..model import Model
from ..networks.graph import Graph
from ..parsing import show
from .adapters import local_addresses
from .classroom import announce
from .compression import WEBSOCKET_LEVEL, compress_responses
from .hall.routes import open_hall
from .hosts import answer_only_as, read_origin, with_port
from .warm_up import warm_up

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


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
    network: Graph | None = None,
) -> None:
    _on_termination(sys.exit)
    opening = {name: show(value) for name, value in query.items()} | ({"network": key_of(network)} if network else {})
    if problems := page_address.read(opening, Model(), KnownNetworks([network]))[2]:
        raise ValueError(problems[0])
    origins = [read_origin(text) for text in allow_origin]
    room = Room(max_viewers=max_viewers, workers=workers, lesson_folder=lessons, opening=opening, network=network)
    print(f"Preparing the engine and {len(room.lessons)} lessons…", flush=True)
    warm_up()

    listen = (address or ("0.0.0.0" if classroom else "127.0.0.1")).strip("[]").lower()
    everywhere = listen in ("0.0.0.0", "::")
    shared = (local_addresses() if classroom else {}) if everywhere else {listen: ""}
    with _explaining_failure(listen, port):
        server = _listen(room, listen, port)
    port = server.port
    compress_responses(server)

    local = "localhost" if everywhere or listen == "127.0.0.1" else listen
    here = _link(local, port, "app")
    print(f"voterdash is at {here}")
    if classroom:
        room.join_links = {_link(host, port, "join"): adapter for host, adapter in shared.items()}
        announce(room.join_links)
        key = open_hall(server, room)
        here = _link(local, port, f"present?key={key}")
        print(f"Present at {here}\nThat link steers the lecture, so keep it off the projector.")
    answer_only_as(server, [with_port(host, port) for host in (*_LOOPBACK, *shared)] + origins)  # ahead of all routes
    print("Press Ctrl-C to stop.", flush=True)
    server.start()
    loop = server.io_loop
    if browser:
        loop.run_in_executor(None, webbrowser.open, here)
    _on_termination(lambda: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    with contextlib.suppress(KeyboardInterrupt):
        loop.start()


def _listen(room: Room, address: str, port: int) -> Any:
    return pn.serve(
        {"app": lambda: Dashboard(_room=room).__panel__()},
        title="voterdash",
        port=port,
        address=None if address == "::" else address,  # Tornado's "::" leaves out IPv4, on which a class joins
        location=False,
        liveness=True,
        show=False,
        start=False,
        verbose=False,
        websocket_compression_level=WEBSOCKET_LEVEL,
        check_unused_sessions_milliseconds=3000,
        unused_session_lifetime_milliseconds=30_000,  # a phone needs time to load the scripts and connect
    )


def _link(host: str, port: int, path: str) -> str:
    return f"http://{with_port(host, port)}/{path}"


def _on_termination(stop: Callable[[], object]) -> None:
    """A container's first process ignores SIGTERM unless it has a handler."""
    with contextlib.suppress(ValueError):  # only the main thread may set one
        signal.signal(signal.SIGTERM, lambda _number, _frame: stop())


@contextlib.contextmanager
def _explaining_failure(address: str, port: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"Port {port} is in use. Choose another with --port.") from None
        if isinstance(error, socket.gaierror) or error.errno == errno.EADDRNOTAVAIL:
            raise ValueError(f"--address {address} is not an address of this computer.") from None
        raise
