"""The four figures of Vilone and Castellano, as presets of a sweep."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..model import SYMBOLS, Model
from ..networks.graph import Graph
from ..topologies import RINGS
from .sweep_plan import Sweep

_SHORTCUT_DENSITIES = (0.025, 0.05, 0.1, 0.2)


class Preview(NamedTuple):
    """A figure, for someone who has not run it yet."""

    question: str
    method: str


PREVIEWS = {
    1: Preview(
        "How long does the plateau last?",
        "Follows n_A on annealed rings of six sizes, and fits the time τ of its end against L.",
    ),
    2: Preview(
        "How far does agreement reach?",
        "Measures C(r) on the plateau, and fits its length ξ against p, annealed and quenched.",
    ),
    3: Preview(
        "What if the shortcuts stay put?",
        "Measures C(r) on quenched graphs, for which there is no exact formula.",
    ),
    4: Preview(
        "What if voters have more neighbours?",
        "Follows n_A with two neighbours on each side, and fits τ against p.",
    ),
}


@dataclass(frozen=True)
class Experiment:
    """A sweep and how to present it."""

    sweep: Sweep
    title: str
    caption: str = ""  # with a field for the number of realizations
    number: int | None = None
    paper: dict[str, str] = field(default_factory=dict)  # the paper's exponent, by topology
    featured: tuple[tuple[str, float], ...] = ()  # the (topology, value) pairs in the main plot; all if empty

    @property
    def stem(self) -> str:
        return f"figure{self.number}" if self.number else "sweep"

    def caption_for(self, realizations: int) -> str:
        return self.caption.format(realizations=realizations)

    def command(self, labels: Graph | None = None) -> str:
        """The command that computes it. `labels` has the names of a numbered network, if they may be shown."""
        if self.number:
            return f"voterdash figure {self.number} --seed {self.sweep.seed} --out results"
        return self.sweep.command(labels)


def custom(sweep: Sweep) -> Experiment:
    label = sweep.measure.label
    title = label[0].upper() + label[1:]
    varied = " and ".join(SYMBOLS.get(name, name) for name, values in sweep.varied.items() if len(values) > 1)
    return Experiment(sweep, f"{title} against {varied}" if varied else title)


def figure(number: int, seed: int) -> Experiment:
    if number == 1:
        sizes = (400, 600, 800, 1000, 1400, 2000)
        return Experiment(
            Sweep(Model(p=0.1), "L", sizes, ("annealed",), "tau", 1000, seed, threshold=0.01),
            "Figure 1: the plateau lasts in proportion to L",
            "Active bonds on annealed rings of six sizes at p = 0.1, each averaged over {realizations} realizations. "
            "The inset shows the time τ at which n_A drops below 0.01, which grows in proportion to L.",
            number,
            {"annealed": "0.98 ± 0.03"},
        )
    if number == 2:
        return Experiment(
            Sweep(Model(L=10**5), "p", _SHORTCUT_DENSITIES, RINGS, "xi", 384, seed, at_onset=True),
            "Figure 2: correlations on the plateau are exponential",
            "C(r) on the annealed plateau at L = 100000 and p = 0.025, averaged over {realizations} realizations where "
            "the paper has one. The inset shows that ξ falls as 1/√p when annealed and nearly as 1/p when quenched.",
            number,
            {"annealed": "−1/2", "quenched": "−1"},
            (("annealed", 0.025),),
        )
    if number == 3:
        return Experiment(
            Sweep(Model(L=10**5), "p", _SHORTCUT_DENSITIES, ("quenched",), "xi", 384, seed, at_onset=True),
            "Figure 3: quenched correlations are exponential too",
            "C(r) on quenched graphs at L = 100000 and t = 10/p², averaged over {realizations} realizations, 64 to a "
            "graph, with exponential fits and an estimate from sampled walks. The inset shows ξ, which has no exact "
            "formula.",
            number,
            {"quenched": "−1"},
            (("quenched", 0.025), ("quenched", 0.2)),
        )
    if number == 4:
        return Experiment(
            Sweep(Model(L=3000, nu=2), "p", (0.05, 0.025, 0.01, 0.008), ("annealed",), "tau", 1000, seed),
            "Figure 4: with more neighbours, τ still falls as 1/√p",
            "Active bonds on annealed rings with ν = 2 and L = 3000, each averaged over {realizations} realizations. "
            "The inset shows the time τ at which n_A drops below a tenth of its plateau.",
            number,
            {"annealed": "−0.47 ± 0.03"},
        )
    raise ValueError(f"figure = {number} is not allowed: it must be 1, 2, 3 or 4.")
