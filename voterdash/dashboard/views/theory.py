"""The model in words, and its formulas with the current values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache

from ...live.run import Run, describe
from ...networks.ring_modes import shortcut_probability
from ...plots.chart import plain
from ...plots.scene import scope
from ...rules import Offer
from ...text.wording import sentences
from ...theory.annealed import why_no_counterpart
from ...theory.choice import EXACT, EXACT_PER_WORD, SAMPLED, find_theory
from .. import assets
from ..frame_keys import THEORY_LANDMARKS
from .base import Values, View

_STEADY_DIGITS = 5  # so that what a decay has left over shows as 0

# What one update does, and whom that gives influence.
_SCHEMES = {
    "node": ("a random voter copies a random neighbour", "that is in proportion to a voter’s number of links"),
    "link": ("one end of a random link copies the other", "that is the same for all"),
    "invasion": ("a random voter is copied by a random neighbour", "that goes as one over a voter’s number of links"),
}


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
        shown = _shown(numbers)
        rule, influence = _SCHEMES[model.update]
        words: Values = {"theory_rule": rule, "theory_influence": f"Without weights or directions, {influence}."}
        if not model.dynamics.offers(Offer.PAIR_EQUATION):
            words, shown = {"theory_rule": f"a random voter {model.dynamics.deed}"}, {}
        words["other_rule"] = not model.dynamics.offers(Offer.PAIR_EQUATION)
        return {"theory": theory_html(), "theory_scope": _what_holds(run), **words, **shown, **_of_any_rule(run)}


def _shown(numbers: Mapping[str, float]) -> Values:
    return {f"theory_{name}": "–" if math.isnan(value) else plain(value, 4) for name, value in numbers.items()}


def _of_any_rule(run: Run) -> Values:
    """Which of the articles on an infinite population apply, and their values."""
    model, is_other_rule = run.model, not run.model.dynamics.offers(Offer.PAIR_EQUATION)
    landmarks = dict(run.theory.curves.landmarks) if run.theory else {}
    if run.theory and (steady := run.theory.curves.steady):
        landmarks["steady_n_a"] = round(run.theory.curves.steady_n_a, _STEADY_DIGITS)
        landmarks["steady_order"] = round(math.sqrt(steady.magnetization_squared[0]), _STEADY_DIGITS)
    return _shown({name: landmarks.get(name, math.nan) for name in THEORY_LANDMARKS}) | {
        "theory_formula": model.dynamics.formula,
        "theory_of_ring": is_other_rule and model.kind.has_ring_formulas,
        "theory_of_even_ring": "copying" in landmarks,
        "theory_of_order": is_other_rule and model.kind.has_ring_formulas and model.dynamics.is_symmetric,
        "theory_of_degrees": is_other_rule and model.kind.is_treelike,
        "theory_order_is": _side_of_transition(model.noise, landmarks.get("critical_noise", math.nan)),
    }


def _side_of_transition(noise: float, critical: float) -> str:
    if math.isnan(critical):
        return ""
    if not critical:
        return "This rule cannot order an infinite ring, even without noise."
    side = "below it, so order can last" if noise < critical else "above it, so no order lasts"
    return f"The present noise of {plain(noise)} is {side}."


def _what_holds(run: Run) -> str:
    """Sentences on how far the closed forms hold for this run, and where its dashed lines come from."""
    if not run.model.dynamics.offers(Offer.PAIR_EQUATION):
        return sentences(f"The values are for {describe(run.labelled)}.", _source_of_lines(run))
    limitation = _limitation_of_formulas(run)
    source = _source_of_lines(run) if limitation or run.why_not_exact else ""
    return sentences(f"The values are for {describe(run.labelled)}.", limitation, source)


def _source_of_lines(run: Run) -> str:
    if run.estimates:
        return f"{run.why_not_exact} The dashed lines {find_theory(run.model, budget=SAMPLED).require().deed}."
    if run.theory and (curves := run.theory.curves).theory.caveat:
        return sentences(f"The dashed lines {curves.theory.deed}.", curves.why_ended)
    exact = find_theory(run.model, budget=EXACT_PER_WORD if run.painted else EXACT).theory
    if run.why_not_exact or not exact:
        return run.why_not_exact
    return f"The dashed lines {exact.deed}, and are exact {scope(run) or 'here'}."


def _limitation_of_formulas(run: Run) -> str:
    if not run.model.kind.has_ring_formulas:
        return "The ring’s formulas, with ξ and the plateau, do not hold on this network."
    if run.painted:
        return "The closed forms know nothing of your brush strokes."
    if (reason := why_no_counterpart(run.model)) or not run.model.kind.is_quenched_ring:
        return reason
    return "On a quenched graph the closed forms are only the annealed approximation."
