"""What is to be recorded, and the limits of a recording."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...model import Model, settings
from ...networks.graph import Graph
from ...text.parsing import show
from .. import address
from ..export import file_stem
from ..lessons.lesson_file import Lesson
from ..networks.anonymity import for_audience
from ..networks.known import KnownNetworks
from ..options import OPTIONS, STROKE_KEYS, setups_of

RUN_TABS = ("live", "network", "magnetization", "compare")
KEPT_OPTIONS = tuple(name for name in OPTIONS if name not in ("theme", "embed", "brush"))
MOST_PAGE_BYTES = 5 * 10**6
USUAL_UPDATES = 2 * 10**9  # of all runs together, unless a time is given
MOST_UPDATES = 10**12


class PlaceInSite(NamedTuple):
    """The addresses around a lesson in a course's site. One is empty where there is nothing to link to."""

    player: str  # the script that the site's lessons share
    contents: str
    following: str
    explorer: str


@dataclass(frozen=True)
class Request:
    suffix: str  # ".html" or ".gif"
    model: Model
    options: Mapping[str, Any]  # a seed, and any others of `KEPT_OPTIONS` and `STROKE_KEYS`
    lesson: Lesson | None = None
    t_max: float | None = None
    with_names: bool = False  # of a given network's voters
    site: PlaceInSite | None = None  # if the page is a lesson of a course's site

    def __post_init__(self) -> None:
        sites = sum(model.L for model in self.models)
        if self.t_max and not 1 / self.model.L <= self.t_max <= MOST_UPDATES / sites:
            raise ValueError(
                f"A recording takes from one update to 10¹². For this set-up, --t-max must be from "
                f"{show(1 / self.model.L)} to {show(MOST_UPDATES // sites)}, not {show(self.t_max)}."
            )

    def for_audience(self) -> Request:
        """A copy of the request, with the network in the form that a recording may carry."""
        model, options = for_audience(self.model, self.options, self.with_names)
        return replace(self, model=model, options=options)

    @property
    def models(self) -> list[Model]:
        return [model for model, _ in setups_of(self.model, 0, self.options.get("versus", ""))]

    @property
    def run_tab(self) -> str:
        """The tab on which the run is first shown."""
        tab, paired = self.options.get("tab"), len(self.models) > 1
        if tab in RUN_TABS and (paired or tab != "compare"):
            return tab
        return "compare" if paired else "live"

    @property
    def file_name(self) -> str:
        return file_stem(self.model, self.options["seed"]) + self.suffix


def read_setup(query: Mapping[str, str], network: Graph | None = None) -> tuple[Model, dict[str, Any]]:
    """The model and the options of an address, which must be free of faults."""
    model, options, problems = address.read(query, Model(), KnownNetworks([network]))
    if problems:
        raise ValueError(" ".join(problem.partition(" So ")[0] for problem in problems))
    return model, {name: value for name, value in options.items() if name in (*KEPT_OPTIONS, *STROKE_KEYS)}


def lesson_fits(lesson: Lesson, model: Model, versus: str) -> bool:
    """Whether the lesson's words fit this set-up."""
    own, options = read_setup(lesson.setup)
    return settings(own) == settings(model) and options.get("versus", "") == versus
