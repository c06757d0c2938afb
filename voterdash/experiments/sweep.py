"""A sweep: one measure, taken while one parameter varies."""

from __future__ import annotations

import zlib
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis import scales
from ..analysis.ensemble import Ensemble
from ..analysis.measures import MEASURES, Measure
from ..model import PARAMETERS, Model, consensus_is_final, essentials, replace, settings
from ..parsing import check_number, show
from ..typed_lists import parse_list
from .simulate import MAX_REALIZATIONS

VARIABLES = ("L", "p", "nu", "noise", "up_fraction", "zealots_up", "zealots_down")
TOPOLOGIES = tuple(PARAMETERS["topology"].objects)
_UPDATES_PER_SECOND = 3e8  # of one core, while the ring fits its cache; only used for estimates


@dataclass(frozen=True, eq=False)
class Sweep:
    """Creating one checks every point, so that nothing starts that cannot finish."""

    model: Model
    vary: str
    values: tuple[Any, ...]
    topologies: tuple[str, ...]
    quantity: str  # a key of MEASURES
    realizations: int
    seed: int
    threshold: float | None = None
    t_max: float | None = None

    def __post_init__(self) -> None:
        check_number("realizations", self.realizations, 1, MAX_REALIZATIONS, whole=True)
        if len(set(self.values)) < len(self.values):
            raise ValueError(f"The values of {self.vary} must all differ.")
        _ = self.points

    @property
    def measure(self) -> Measure:
        return MEASURES[self.quantity](self.t_max, self.threshold)

    @cached_property
    def points(self) -> list[Ensemble]:
        models = [replace(self.model, topology=t, **{self.vary: v}) for t in self.topologies for v in self.values]
        return [self.measure.ensemble(model, self._seed_for(model), self.realizations) for model in models]

    def setup(self) -> dict[str, Any]:
        """Everything that the numbers depend on."""
        return {
            "model": self._fixed(settings(self.model)),
            "vary": self.vary,
            "values": list(self.values),
            "topologies": list(self.topologies),
            "measure": self.quantity,
            "realizations": self.realizations,
            "seed": self.seed,
            "threshold": self.threshold,
            "t_max": self.t_max,
        }

    def point_setup(self, point: Ensemble) -> dict[str, Any]:
        """Everything that one point's numbers depend on, whatever sweep it is part of."""
        measure = {"measure": self.quantity, **asdict(self.measure)}
        return {"model": settings(point.model), **measure, "realizations": point.realizations, "seed": point.seed}

    def command(self) -> str:
        options = self._fixed(essentials(self.model)) | {
            "topology": "both" if len(self.topologies) > 1 else self.topologies[0],
            "vary": self.vary,
            "values": " ".join(map(show, self.values)),
            "measure": self.quantity,
            "realizations": self.realizations,
            "threshold": self.threshold,
            "t_max": self.t_max,
            "seed": self.seed,
        }
        flags = [f"--{name.replace('_', '-')} {show(value)}" for name, value in options.items() if value is not None]
        return " ".join(["voterdash sweep", *flags, "--out results"])

    def _fixed(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in parameters.items() if name not in (self.vary, "topology")}

    def _seed_for(self, model: Model) -> int:
        """Points are independent of each other, and keep their numbers when others are added."""
        name = zlib.crc32(f"{model.topology} {show(getattr(model, self.vary))}".encode())
        return int(np.random.SeedSequence([self.seed, name]).generate_state(1)[0])


def parse_values(vary: str, text: str) -> tuple[Any, ...]:
    return parse_list(vary, text, PARAMETERS[vary].parse)


def expected_updates(ensemble: Ensemble) -> float:
    """How many updates a word will take: it stops early once its 64 realizations all agree."""
    model = ensemble.model
    ends = 5.5 * scales.ordering_time(model) * model.L if consensus_is_final(model) else np.inf
    return max(1.0, min(float(ensemble.updates[-1]), ends))


def word_seconds(ensemble: Ensemble) -> float:
    """A rough estimate of the CPU time of one word."""
    model = ensemble.model
    slowdown = (1 + min(model.L / 3e5, 5)) * (1.25 + min(model.p, 1.5) if model.topology == "quenched" else 1)
    sampling = len(ensemble.updates) * (10_000 + len(ensemble.distances) * model.L / 10)
    return (slowdown * (expected_updates(ensemble) + 5 * model.L) + sampling + 10**5) / _UPDATES_PER_SECOND


def cpu_seconds(ensembles: list[Ensemble]) -> float:
    return sum(ensemble.words * word_seconds(ensemble) for ensemble in ensembles)


def duration(seconds: float) -> str:
    """`about 40 s`, `about 3 min`, …"""
    for unit, size in ("years", 3.156e7), ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"about {seconds / size:.0f} {unit}"
    return f"about {max(seconds, 1):.0f} s"
