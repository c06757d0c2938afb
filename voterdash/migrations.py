"""What stored links, files and sweeps meant in each format, so that every later release opens them whole."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .model import PLACEMENTS, Model, rebuild
from .model.outcome import what_divides
from .model.population import zealot_counts
from .networks.options import as_arguments, as_flags
from .parameters.placement import Placement, is_number
from .text.parsing import as_typed
from .text.wording import sentences
from .topologies import KINDS

if TYPE_CHECKING:
    import xarray

FORMAT = 6

# Up to format 5 a dataset named only its version. These are the last formats of those releases.
_FORMAT_OF_RELEASE = {"0.1": 2, "0.2": 3, "0.3": 4, "0.4": 5}
_LAST_WITH_POSITIONS = 3  # in which a chosen voter's number could be a position among the names
_LAST_WITH_STEADY_PLATEAU = 4  # in which "plateau" was the steady n_A for some set-ups
_LAST_WITH_ANY_PLATEAU = 5  # in which every rule had a "plateau", and a power law

# The options with which formats 1 to 3 read a network.
OLDER_READING: dict[str, Any] = {"part": "largest", "directed": False, "keep_zeros": True}
# What they took for granted in most tables, before there were options for it.
OLDER_GUESSES: dict[str, Any] = dict.fromkeys(("two_mode", "last_answer", "match_case"), False)
OLDER_ENCODING = {"encoding": "cp1252"}  # of any text that was not Unicode

# What a key means where stored data lacks it, by the first format in which that changed or the key was written.
# These values are those of the older formats, and stay as they are when a default changes.
_BEFORE: dict[int, dict[str, Any]] = {
    3: {"zealots": "", "opinions": "", "update": "node", "independent": False},
    4: {**OLDER_READING},
    5: {"rule": "voter", "group": 2},
    6: {"a": 1.0, "b": 0.0},
}


# A saved point is named after its set-up without these values, so that a new parameter renames no point.
UNNAMED: dict[str, Any] = {
    "L": 800,
    "p": 0.1,
    "nu": 1,
    "topology": "annealed",
    "start": "random",
    "up_fraction": 0.5,
    "noise": 0.0,
    "zealots_up": 0,
    "zealots_down": 0,
    **_BEFORE[3],
    **_BEFORE[5],
    **_BEFORE[6],
}


def defaults_of(stored_format: int) -> dict[str, Any]:
    """The value of each key that data of this format lacks."""
    return {key: value for since, keys in _BEFORE.items() if stored_format < since for key, value in keys.items()}


def format_of(attributes: Mapping[str, Any]) -> int:
    """The format of a dataset with these attributes."""
    release = ".".join(attributes["version"].split(".")[:2])
    return int(attributes.get("format", _FORMAT_OF_RELEASE.get(release, FORMAT)))


def format_of_link(keys: Mapping[str, Any]) -> int:
    """The format of a link, as far as that makes a difference. Only a link to a file's network names its format."""
    return _LAST_WITH_POSITIONS if keys.get("network", "").startswith("file-") and "format" not in keys else FORMAT


def chosen_voters(stored: Placement, stored_format: int, model: Model) -> Placement:
    """The voters that a stored choice meant. Up to format 3 a number was a position, unless some name was a number."""
    names = model.kind.names
    if stored_format > _LAST_WITH_POSITIONS or stored.is_whole or not names or any(map(is_number, names)):
        return stored
    by_name = {}
    for voter, opinion in stored.items():
        if isinstance(voter, int) and voter >= model.L:
            raise ValueError(f"there is no voter {voter}: they were numbered from 0 to {model.L - 1}.")
        by_name[names[voter] if isinstance(voter, int) else voter] = opinion
    return Placement.of(by_name)


def holds_sites(stored_format: int) -> bool:
    """Whether a sweep's set-up holds the sites that the names of its chosen voters stood for."""
    return stored_format > _LAST_WITH_POSITIONS


def way_to_resume(stored: Mapping[str, Any], changed: Mapping[str, str], stored_format: int, model: Model) -> str:
    """A sentence with the options that give an older format's set-up again, where a default has changed since."""
    if stored_format > _LAST_WITH_POSITIONS:
        return ""
    if "network" in changed:
        given = dict(model.network.options) if model.network else {}
        reading = {name: value for name, value in OLDER_READING.items() if not given.get(name)}
        return sentences(
            _advice("If the file is the same, resume by reading it as that release did", reading),
            _advice("A table may also need some of these", OLDER_GUESSES | OLDER_ENCODING),
        )
    options = {name: stored[name] for name in ("p", *PLACEMENTS) if name in changed and name in stored}
    for name in options.keys() & set(PLACEMENTS):
        options[name] = chosen_voters(Placement.of(options[name]), stored_format, model).text
    return _advice("To resume, give", options) if options else ""


def _advice(words: str, options: Mapping[str, Any]) -> str:
    return f"{words}: {as_flags(options.items())} (in Python, {as_arguments(options.items())})."


def plateau_was_steady(model: Model) -> bool:
    """Whether the "plateau" of this set-up was its steady n_A, up to format 4."""
    return _was_steady(bool(what_divides(model)), model.noise, any(zealot_counts(model)), model.kind.has_ring_formulas)


def measure_of_dataset(values: Mapping[Any, Any]) -> str:
    """The present name of a sweep's measure. `values` has the dataset's attributes and coordinates, but no graph."""
    if values["measure"] != "plateau" or format_of(values) > _LAST_WITH_STEADY_PLATEAU:
        return values["measure"]
    values = UNNAMED | dict(values)
    chosen = Placement.of(values["zealots"])
    up, down = np.min(values["zealots_up"]) + chosen.count(1), np.min(values["zealots_down"]) + chosen.count(-1)
    is_on_ring = any(KINDS[name].has_ring_formulas for name in np.ravel(values["topology"]))
    return "steady" if _was_steady(up and down, np.min(values["noise"]), up or down, is_on_ring) else "plateau"


def upgraded_sweep(data: xarray.Dataset) -> xarray.Dataset:
    """A sweep's dataset without the power laws and the plateau that formats up to 5 gave under other rules."""
    import xarray  # slow to import

    if format_of(data.attrs) > _LAST_WITH_ANY_PLATEAU:
        return data
    data = data.drop_vars(["exponent", "exponent_err", "theory_exponent"], errors="ignore")
    rule, group = (data.coords.get(name, data.attrs.get(name, UNNAMED[name])) for name in ("rule", "group"))
    is_voter = xarray.apply_ufunc(_is_voter_law, rule, group, vectorize=True)
    if data.measure != "plateau" or np.all(is_voter):
        return data
    problem = "the plateau takes out a drift that only the voter rule has, so measure steady"
    numbers = {name: data[name].where(is_voter) for name in ("value", "error", "theory")}
    return data.assign(numbers | {"problem": data.problem.astype(object).where(is_voter, problem)})


def _is_voter_law(rule: str, group: int) -> bool:
    return rebuild({"rule": str(rule), "group": int(group)}).dynamics.is_voter_law


def _was_steady(is_divided: bool, noise: float, has_zealots: bool, is_on_ring: bool) -> bool:
    return bool(is_divided or (noise and (has_zealots or not is_on_ring)))


def upgraded_grid(grid: Mapping[str, Any]) -> dict[str, Any]:
    """A saved point's sampling grid in the present format. Up to format 4, only the last time was read."""
    return dict(grid) | {"averaged": int(grid.get("averaged", 1))}


class SweepRecord(NamedTuple):
    """What the `setup.json` of a sweep's folder says."""

    format: int
    setup: dict[str, Any]  # flattened
    began_as_plateau: bool = False  # in an older format, and has gone on as the steady n_A

    @property
    def has_older_plateau(self) -> bool:
        """Whether it began with the plateau of formats 1 to 4, which for some set-ups was the steady n_A."""
        is_older = self.format <= _LAST_WITH_STEADY_PLATEAU
        return self.began_as_plateau or (is_older and self.setup.get("measure") == "plateau")

    @property
    def goes_by_names(self) -> bool:
        """Whether only their names tell the folder's files apart.

        In format 1 the points are numbered and name no set-up, and the results have no digests.
        """
        return self.format == 1

    @property
    def unrounded_values(self) -> dict[tuple[str, Any], float]:
        """Values such as 0.30000000000000004, by name and rounded value. Up to format 4 they had their own seeds."""
        pairs = ((name, value) for name, values in self.varied.items() for value in values if isinstance(value, float))
        return {(name, as_typed(value)): value for name, value in pairs if as_typed(value) != value}

    @property
    def varied(self) -> dict[str, list[Any]]:
        second = {self.setup["second"]: self.setup.get("second_values", [])} if self.setup.get("second") else {}
        return {self.setup["vary"]: self.setup["values"]} | second

    def numbered_point(self, model: Model) -> str | None:
        """The name of the model's point in format 1, if the sweep had that point."""
        order = [(topology, as_typed(value)) for topology in self.setup["topologies"] for value in self.setup["values"]]
        place = model.topology, getattr(model, self.setup["vary"])
        return f"point-{order.index(place)}.npz" if place in order else None

    def has_measured(self, measure: str, model: Model) -> bool:
        """Whether the sweep took this measure under the model's rule. Up to format 5, any rule had a "plateau"."""
        rules = self.setup.get("rules") or [self.setup.get("rule", UNNAMED["rule"])]
        return self.setup.get("measure") == measure and model.rule in rules

    def has_network_of(self, model: Model) -> bool:
        """Whether the sweep had a point on the model's network. Up to format 5, that might fall short of its name."""
        lists = {name: [self.setup.get(name, UNNAMED[name])] for name in model.kind.shaped_by} | self.varied
        has_shape = all(getattr(model, name) in map(as_typed, lists[name]) for name in model.kind.shaped_by)
        return has_shape and model.topology in self.setup["topologies"]
