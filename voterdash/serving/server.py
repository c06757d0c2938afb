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
from ..dashboard.networks.anonymity import Roster, for_audience
from ..dashboard.networks.known import KnownNetworks
from ..dashboard.session.room import Room
from ..dashboard.transport.internals import with_backlog
from ..model import PLACEMENTS, Model
from ..networks.graph import Graph
from ..text.parsing import show
from .adapters import local_addresses
from .classroom import announce
from .compression import WEBSOCKET_LEVEL, compress_responses
from .connections import ConnectionLimit
from .hall.access import Access, signing_key
from .hall.lecture import Lecture
from .hall.routes import open_hall
from .hall.sockets import MOST_STUDENTS, Hall
from .hall.votes_file import VotesFile
from .hosts import answer_only_as, read_origin, with_port
from .public_url import PublicUrl, accept_prefix, open_app_at_root
from .warm_up import warm_up

_BACKLOG = 1024  # a hall scans the code at the same moment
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
    public_url: str | None = None,
    votes: Path = Path("results"),
    names: bool = False,
) -> None:
    _on_termination(sys.exit)
    listen = (address or ("0.0.0.0" if classroom else "127.0.0.1")).strip("[]").lower()
    has_audience = bool(classroom or public_url or allow_origin or listen not in _LOOPBACK)
    opening, shown = _opening(query, network, has_audience, names)
    public = None if public_url is None else PublicUrl.read(public_url)
    origins = [read_origin(text) for text in allow_origin] + (public.origins if public else [])
    room = Room(max_viewers=max_viewers, workers=workers, lesson_folder=lessons, opening=opening, network=shown)
    print(f"Preparing the engine and {len(room.lessons)} lessons…", flush=True)
    warm_up()

    everywhere = listen in ("0.0.0.0", "::")
    shared = (local_addresses() if classroom else {}) if everywhere else {listen: ""}
    with _explaining_failure(listen, port), with_backlog(_BACKLOG):
        server = _listen(room, listen, port)
    port = server.port
    compress_responses(server)
    open_app_at_root(server)
    connections = ConnectionLimit(server)

    home = str(public or _url("localhost" if everywhere or listen == "127.0.0.1" else listen, port))
    first_page = f"{home}/app"
    print(f"voterdash is at {first_page}")
    if public:
        print(f"It listens on {with_port(listen, port)}, to which that address must lead.")
        room.join_links = {f"{home}/join" if classroom else first_page: ""}
    elif classroom:
        room.join_links = {f"{_url(host, port)}/join": adapter for host, adapter in shared.items()}
    with contextlib.ExitStack() as on_stopping:
        if classroom:
            access = Access(port, home.startswith("https:"), signing_key(votes))
            lecture = on_stopping.enter_context(
                contextlib.closing(Lecture(room, VotesFile(votes), Roster(network, names)))
            )
            open_hall(server, Hall(room, lecture, access, connections))
            announce(room.join_links, is_public=bool(public))
            print(f"Up to {min(MOST_STUDENTS, connections.most_websockets - 1)} can join.")  # beside the presenter
            print(f"Their votes are kept in {lecture.votes_file.path}")
            first_page = f"{home}/present?key={access.key}"
            print(f"Present at {first_page}\nThat link steers the lecture, so keep it off the projector.")
        answer_only_as(
            server, [with_port(host, port) for host in (*_LOOPBACK, *shared)] + origins
        )  # ahead of all routes
        accept_prefix(server, public.prefix if public else "")
        _run(server, first_page if browser else None)


def _opening(
    query: Mapping[str, Any], network: Graph | None, has_audience: bool, with_names: bool
) -> tuple[dict[str, str], Graph | None]:
    """The address on which a page opens, and the form of the network that viewers get."""
    opening = {name: show(value) for name, value in query.items()}
    opening |= page_address.network_keys(network) if network else {}
    model, _, problems = page_address.read(opening, Model(), KnownNetworks([network]))
    if problems:
        raise ValueError(problems[0])
    if not (network and has_audience):
        return opening, network
    shown, _ = for_audience(model, {}, with_names)
    chosen = {name: getattr(shown, name).text for name in PLACEMENTS if name in opening}
    return opening | chosen | page_address.network_keys(shown.network), shown.network


def _run(server: Any, page_to_open: str | None) -> None:
    print("Press Ctrl-C to stop.", flush=True)
    server.start()
    loop = server.io_loop
    if page_to_open:
        loop.run_in_executor(None, webbrowser.open, page_to_open)
    _on_termination(lambda: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    with contextlib.suppress(KeyboardInterrupt):
        loop.start()


def _listen(room: Room, address: str, port: int) -> Any:
    return pn.serve(
        {"app": lambda: Dashboard(_room=room).__panel__()},
        title="voterdash",
        port=port,
        address=None if address == "::" else address,  # Tornado's "::" leaves out IPv4, on which a class joins
        include_cookies=[],  # Bokeh would copy them into the page, the presenter's key too
        include_headers=["Host"],
        location=False,
        liveness=True,
        show=False,
        start=False,
        verbose=False,
        websocket_compression_level=WEBSOCKET_LEVEL,
        check_unused_sessions_milliseconds=3000,
        unused_session_lifetime_milliseconds=30_000,  # a phone needs time to load the scripts and connect
    )


def _url(host: str, port: int) -> str:
    return f"http://{with_port(host, port)}"


def _on_termination(stop: Callable[[], object]) -> None:
    """Call `stop` on SIGTERM, which a container's first process would otherwise ignore."""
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
