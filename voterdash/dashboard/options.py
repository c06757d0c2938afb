"""A viewer's choices other than the model. Like the model's, they can be typed and stand in the address."""

from __future__ import annotations

import math
from typing import Any

import param

from ..model import MAX_SEED, PARAMETERS, Choice, Count, Model, replace
from ..parsing import parse_choice, parse_number, show

MAX_PAGE_SITES = 10**6
TABS = ("live", "network", "magnetization", "compare", "lessons", "experiments", "theory", "share")
_FLAT_OUT = ("max", "flat out", "inf")


def parse_setting(name: str, text: str) -> Any:
    """A model parameter as typed, within the page's limits."""
    if name == "L":
        return parse_number(name, text, PARAMETERS[name].bounds[0], MAX_PAGE_SITES, whole=True)
    return PARAMETERS[name].parse(text)


class Switch(param.Boolean):
    def parse(self, text: str) -> bool:
        return parse_choice(self.name, text or "1", ("1", "0", "true", "false")) in ("1", "true")


class Speed(param.Parameter):
    """`auto`, `max`, or updates per second."""

    def parse(self, text: str) -> str | float:
        if (word := text.strip().lower()) in ("auto", *_FLAT_OUT):
            return word if word == "auto" else "max"
        try:
            return parse_number(self.name, text, 1, 10**9)
        except ValueError as error:
            raise ValueError(f"{error} It may also be auto or max.") from None


class Versus(param.Parameter):
    """What differs in a second run beside the first: `topology` for the other one, or `name:value`."""

    def parse(self, text: str) -> str:
        name, colon, value = text.strip().partition(":")
        if not colon:
            return name and parse_choice(self.name, name, ("topology",))
        name = parse_choice(self.name, name, PARAMETERS)
        return f"{name}:{show(parse_setting(name, value))}"


class Options(param.Parameterized):
    seed: Any = Count(1, bounds=(0, MAX_SEED), label="Seed", doc="The same seed replays the same run.")
    speed: Any = Speed("auto", label="Speed", doc="Updates per second; Auto gathers pace.")
    raw: Any = Switch(False, label="Raw C(r)", doc="Keep the background that rises towards consensus.")
    versus: Any = Versus("")
    tab: Any = Choice(default="live", objects=list(TABS))
    theme: Any = Choice(default="auto", objects=["auto", "light", "dark"])
    projector: Any = Switch(False, label="Projector", doc="Large type, thick lines and strong contrast.")
    embed: Any = Switch(False)
    brush: Any = Choice(
        default="off",
        objects=["off", "up", "down", "zealot_up", "zealot_down"],
        label="Brush",
        doc="Drag on the raster or the ring to paint all 64 runs.",
    )

    def updates_per_second(self) -> float | None:
        """None while the speed is automatic."""
        return {"auto": None, "max": math.inf}.get(self.speed, self.speed)


OPTIONS: dict[str, Any] = {name: p for name, p in Options.param.objects().items() if name != "name"}


def rival(model: Model, versus: str) -> Model:
    name, _, value = versus.partition(":")
    if not value:
        return replace(model, topology="quenched" if model.topology == "annealed" else "annealed")
    return replace(model, **{name: parse_setting(name, value)})
