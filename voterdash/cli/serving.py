"""The command `serve`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .flags import number
from .setups import given_parameters, model_of, tell_of_network


def add_flags(serve: ArgumentParser) -> None:
    number(serve, "port", 0, 65535, 5006, "0 picks a free port.")
    number(serve, "max_viewers", 1, 1000, 60, "How many viewers are let in.")
    serve.add_argument("--classroom", action="store_true", help="Let the local network join, and show a QR code.")
    serve.add_argument("--address", help="Listen on this address of the computer.")
    serve.add_argument(
        "--allow-origin", action="append", default=[], metavar="HOST[:PORT]", help="Another name for it."
    )
    serve.add_argument("--public-url", metavar="URL", help="Its address for others, behind a proxy or in Docker.")
    serve.add_argument(
        "--votes", type=Path, default=Path("results"), metavar="DIR", help="The folder for a class's votes: results."
    )
    serve.add_argument("--no-browser", dest="browser", action="store_false", help="Do not open a browser.")


def serve(options: Namespace) -> None:
    from ..serving import server  # loads Panel

    model = model_of(given_parameters(options), options)
    tell_of_network(model)
    query = given_parameters(options) | ({} if options.seed is None else {"seed": options.seed})
    of_server = ("port", "address", "allow_origin", "public_url", "browser")
    of_room = ("classroom", "max_viewers", "workers", "lessons", "votes", "names")
    server.serve(query, network=model.network, **{name: getattr(options, name) for name in of_server + of_room})
