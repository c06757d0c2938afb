"""The model in words, and its formulas with the current values."""

from __future__ import annotations

import math
from functools import cache

from ...live.run import Run, describe
from ...networks.ring_modes import shortcut_probability
from ...plots.chart import plain
from ...plots.scene import scope
from ...theory.validity import has_closed_form, is_approximate, why_not
from .. import assets
from .base import Values, View


@cache
def theory_html() -> str:
    from .formulas import typeset  # slow to import, and most visits do without

    return assets.render("theory.html", typeset=typeset)


class TheoryView(View):
    tabs = ("theory",)

    def draw(self) -> Values:
        run = self.session.run
        model, annealed = run.model, run.prediction.annealed if run.prediction and not run.painted else None
        numbers = {name: getattr(annealed, name, math.nan) for name in ("xi", "xi_continuum", "plateau", "tau")}
        if model.kind.has_ring_formulas:
            q = shortcut_probability(model.L, model.p, model.nu)
            numbers |= {"q": q, "a": (1 - q) / (2 * model.nu), "b": q / (model.L - 1 - 2 * model.nu)}
        numbers["exact_tau"] = run.exact.curves.tau if run.exact else math.nan
        shown = {f"theory_{name}": "–" if math.isnan(value) else plain(value, 4) for name, value in numbers.items()}
        return {"theory": theory_html(), "theory_scope": _what_holds(run), **shown}


def _what_holds(run: Run) -> str:
    sentences = [f"The values are for {describe(run.model)}."]
    if not run.model.kind.has_ring_formulas:
        sentences.append("The ring’s formulas, with ξ and the plateau, do not hold on this network.")
    elif reason := "The closed forms know nothing of your brush strokes." if run.painted else why_not(run.model):
        sentences.append(reason)
    elif is_approximate(run.model):
        sentences.append("On a quenched graph the closed forms are only the annealed approximation.")
    if run.why_not_exact:
        sentences.append(run.why_not_exact)
        if run.estimates:
            sentences.append(
                "The dark dashed lines are an estimate: pairs of opinions are traced back, to see if they meet."
            )
    elif len(sentences) > 1:
        source = (
            "sum its Fourier modes" if has_closed_form(run.model) and not run.painted else "solve the pair equation"
        )
        sentences.append(f"The dashed lines {source}, and are exact {scope(run) or 'here'}.")
    return " ".join(sentences)
