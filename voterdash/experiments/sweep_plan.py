"""A sweep: one measure, taken while one or two parameters vary."""

from __future__ import annotations

import dataclasses
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ..analysis.ensemble import Ensemble, Observable
from ..analysis.measures import MEASURES, Measure, SteadyFunction
from ..migrations import UNNAMED
from ..model import PARAMETERS, RULE_PARAMETERS, Model, essentials, recorded, replace, settings, unused_parameters
from ..model.population import labelled
from ..networks.graph import Graph
from ..networks.reading import as_network_flag
from ..parameters.kinds import Quantity
from ..parameters.placement import Placement
from ..text.parsing import check_number, shell_word, show
from ..text.typed_lists import parse_list
from ..topologies import KINDS, SHAPING
from .identity import chosen_sites
from .simulate import MAX_REALIZATIONS

MOST_POINTS = 40_000  # Each takes about a millisecond to plan, before anything runs.
VARIABLES = tuple(name for name, parameter in PARAMETERS.items() if isinstance(parameter, Quantity))


@dataclass(frozen=True, eq=False)
class Sweep:
    """The points of a sweep, and how to measure them.

    Creating one checks every point, so that nothing starts that cannot finish.
    """

    model: Model
    vary: str
    values: tuple[Any, ...]
    topologies: tuple[str, ...]
    quantity: str  # the name of its measure, in MEASURES
    realizations: int
    seed: int
    threshold: float | None = None
    t_max: float | None = None
    second: tuple[str, tuple[Any, ...]] | None = None  # another parameter that varies, and its values
    independent: bool = False  # one run to a word
    updates: tuple[str, ...] = ()  # the update schemes, if they vary
    rules: tuple[str, ...] = ()  # the rules, if they vary
    at_onset: bool = False  # read a quenched plateau early, as the figures do. Saved points keep their own times
    function: Observable | None = None  # the user's own measure, whose `quantity` is FUNCTION
    # Up to format 4 a value such as 0.30000000000000004 gave a seed of its own. These are a folder's such values.
    saved_as: Mapping[tuple[str, Any], Any] = field(default_factory=dict)
    is_lazy: bool = False  # A point is planned, and so checked, only when it is asked for.

    def __post_init__(self) -> None:
        check_number("realizations", self.realizations, 1, MAX_REALIZATIONS, whole=True)
        if (
            count := math.prod(map(len, (*self.varied.values(), self.topologies, *self.choices.values())))
        ) > MOST_POINTS:
            raise ValueError(f"A sweep may have {MOST_POINTS} points, and this one has {count}. Run it in parts.")
        if self.second and self.second[0] == self.vary:
            raise ValueError(f"{self.vary} is varied twice: list all its values once.")
        for name, values in self.varied.items():
            if len(set(values)) < len(values):
                raise ValueError(f"The values of {name} must all differ.")
            if len(values) > 1 and (idle := [each for each in self.topologies if not KINDS[each].applies(name)]):
                raise ValueError(f"{name} cannot be varied: it is no parameter of a {idle[0]} network.")
        for rule in self.rules or (self.model.rule,):
            unused = unused_parameters(settings(self.model) | {"rule": rule})
            if ignored := [name for name in self.varied if name in unused and name not in SHAPING]:
                raise ValueError(f"{ignored[0]} cannot be varied: it makes no difference to {unused[ignored[0]]}.")
        if self.threshold and not self.measure.takes_threshold:
            raise ValueError(f"A threshold defines tau, and makes no difference to {self.quantity}: leave it out.")
        if not self.is_lazy:
            _ = self.points  # planning them refuses any that has no such measure

    @property
    def varied(self) -> dict[str, tuple[Any, ...]]:
        return {self.vary: self.values} | dict([self.second] if self.second else [])

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        """The values of `update` and `rule`, where they vary."""
        return {name: values for name, values in (("update", self.updates), ("rule", self.rules)) if values}

    @cached_property
    def groups(self) -> list[dict[str, Any]]:
        """What stays fixed along each curve of the measure against the first parameter."""
        others = [{self.second[0]: value} for value in self.second[1]] if self.second else [{}]
        choices = {"topology": self.topologies} | self.choices
        chosen = (dict(zip(choices, each, strict=True)) for each in product(*choices.values()))
        return [other | choice for choice in chosen for other in others]

    @property
    def measure(self) -> Measure:
        if self.function:
            return SteadyFunction(self.t_max, self.threshold, self.independent, function=self.function)
        return MEASURES[self.quantity](self.t_max, self.threshold, self.independent, self.at_onset)

    @cached_property
    def points(self) -> list[Ensemble]:
        return [self.point_at(index) for index in range(self.size)]

    @property
    def size(self) -> int:
        """The number of its points."""
        return len(self.groups) * len(self.values)

    def model_at(self, index: int) -> Model:
        """The set-up of one point. The first parameter changes fastest."""
        group, place = divmod(index, len(self.values))
        return replace(self.model, **self.groups[group], **{self.vary: self.values[place]})

    def point_at(self, index: int) -> Ensemble:
        if index not in self._planned:
            model = self.model_at(index)
            self._planned[index] = self.measure.ensemble(model, self._seed_for(model), self.realizations)
        return self._planned[index]

    @cached_property
    def _planned(self) -> dict[int, Ensemble]:
        return {}

    @property
    def fixed_parameters(self) -> dict[str, Any]:
        """The parameters that all points share. A p that is not given may differ between the topologies."""
        fixed = self._fixed(recorded(self.model))
        if len({point.model.p for point in self.points}) > 1:
            fixed.pop("p", None)
        return fixed

    def setup(self) -> dict[str, Any]:
        """The question that the sweep asks, as `setup.json` holds it."""
        return {
            "model": self.fixed_parameters | chosen_sites(self.model),
            "vary": self.vary,
            "values": [self._saved(self.vary, value) for value in self.values],
            "topologies": list(self.topologies),
            "measure": self.quantity,
            "realizations": self.realizations,
            "seed": self.seed,
            "threshold": self.threshold,
            "t_max": self.t_max,
            **self._independence,
            **{f"{name}s": list(values) for name, values in self.choices.items()},
            **self._second_setup,
        }

    def point_setup(self, point: Ensemble) -> dict[str, Any]:
        """Everything that one point's numbers depend on, whatever sweep it is part of."""
        measure = {"measure": self.quantity, "t_max": self.t_max, "threshold": self.threshold, **self._independence}
        model = recorded(point.model) | chosen_sites(point.model)
        return {"model": model, **measure, "realizations": point.realizations, "seed": point.seed}

    def command(self, labels: Graph | None = None) -> str:
        """The command that runs it. A numbered network takes its names from `labels`, or else gets placeholders."""
        model = self.model
        if model.kind.is_given and not model.kind.names:
            model = labelled(labelled(model, _with_placeholders(model.network)), labels)
        options = self._fixed(essentials(model))
        if self.rules:
            options = {name: value for name, value in options.items() if name not in RULE_PARAMETERS}
        elif "rule" in options:
            options["rule"] = shell_word(model.rule)
        if self.rules and self.model.group != PARAMETERS["group"].default:
            options["group"] = self.model.group
        if any(KINDS[each].is_given for each in self.topologies):
            options["network"] = as_network_flag(model.network)
        options["topology"] = "both" if len(self.topologies) > 1 else self.topologies[0]
        options |= dict.fromkeys(self.choices, "all")
        options |= {"vary": self.vary, "values": " ".join(map(show, self.values)), "measure": self.quantity}
        options |= {name: getattr(self, name) for name in ("realizations", "threshold", "t_max", "seed")}
        options |= {name: shell_word(value.text) for name, value in options.items() if isinstance(value, Placement)}
        flags = [f"--{name.replace('_', '-')} {show(value)}" for name, value in options.items() if value is not None]
        if self.second:
            flags.append(f"--vary {self.second[0]} --values {' '.join(map(show, self.second[1]))}")
        if self.independent:
            flags.append("--independent")
        return " ".join(["voterdash sweep", *flags, "--out results"])

    @property
    def _independence(self) -> dict[str, bool]:
        """The set-up's key for independent runs.

        It is left out unless they are chosen, as earlier files do not have it.
        """
        return {"independent": True} if self.independent else {}

    @property
    def _second_setup(self) -> dict[str, Any]:
        if not self.second:
            return {}
        name, values = self.second
        return {"second": name, "second_values": [self._saved(name, value) for value in values]}

    def _saved(self, name: str, value: Any) -> Any:
        return self.saved_as.get((name, value), value)

    def _fixed(self, parameters: dict[str, Any]) -> dict[str, Any]:
        varied = [*self.varied, "topology", *self.choices]
        return {name: value for name, value in parameters.items() if name not in varied}

    def _seed_for(self, model: Model) -> int:
        """One point's seed. Points are independent of each other, and keep their numbers when others are added."""
        unusual = [name for name in ("update", "rule") if getattr(model, name) != UNNAMED[name]]
        names = ["topology", *self.varied, *unusual]
        name = zlib.crc32(" ".join(show(self._saved(name, getattr(model, name))) for name in names).encode())
        return int(np.random.SeedSequence([self.seed, name]).generate_state(1)[0])


def _with_placeholders(graph: Graph) -> Graph:
    return dataclasses.replace(graph, names=tuple(f"NAME_OF_{number}" for number in range(graph.L)), source="FILE")


def parse_values(vary: str, text: str) -> tuple[Any, ...]:
    return parse_list(vary, text, PARAMETERS[vary].parse)
