"""A viewer's sweep in the page's address: its form, and its set-up if that is not the run's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import parse_qsl

from ...experiments.sweep_plan import Sweep
from ...model import Model, settings
from .. import address
from ..networks.known import KnownNetworks
from ..options import Options
from .form import BLANK

SETUP_KEY = "sweep_of"  # a whole query


class Request(NamedTuple):
    """A sweep that is to start. Without a set-up of its own, it has the one on screen."""

    form: Mapping[str, str]
    model: Model | None = None
    seed: int | None = None


def is_on_sweep(model: Model, sweep: Sweep) -> bool:
    """Whether a model is the sweep's own in all that the sweep does not vary."""
    own, swept = settings(model), settings(sweep.model)
    return own.keys() == swept.keys() and all(own[name] == swept[name] for name in own.keys() - sweep.varied.keys())


def write(form: Mapping[str, str], sweep: Sweep, model: Model, seed: int) -> dict[str, str]:
    """The keys that add a sweep to the address of a run with this model and seed."""
    keys = {name: text for name, text in form.items() if name == "vary" or text != BLANK[name]}
    if is_on_sweep(model, sweep) and seed == sweep.seed:
        return keys
    return keys | {SETUP_KEY: address.write(sweep.model, Options(seed=sweep.seed), {}).removeprefix("?")}


def read(query: Mapping[str, str], networks: KnownNetworks) -> Request | None:
    """The sweep that an address asks for, if any. Raises ValueError if its set-up cannot be read."""
    given = {address.plain_key(key): text for key, text in query.items()}
    if "vary" not in given:
        return None
    form = BLANK | {name: text for name, text in given.items() if name in BLANK}
    if SETUP_KEY not in given:
        return Request(form)
    model, options, problems = address.read(dict(parse_qsl(given[SETUP_KEY])), Model(), networks)
    if problems:
        raise ValueError(f"The link's sweep is not run. {problems[0]}")
    return Request(form, model, options.get("seed"))
