"""The model in words, and its formulas with the current values."""

from __future__ import annotations

import math
from functools import cache

from ...live.run import describe
from ...model import shortcut_probability
from .. import assets
from .base import Values, View, plain


@cache
def theory_html() -> str:
    from ..formulas import typeset  # slow to import, and most visits do without

    return assets.render("theory.html", typeset=typeset)


class TheoryView(View):
    tabs = ("theory",)

    def draw(self) -> Values:
        run = self.session.run
        model, exact = run.model, run.exact
        q = shortcut_probability(model.L, model.p, model.nu)
        numbers = {"q": q, "a": (1 - q) / (2 * model.nu), "b": q / (model.L - 1 - 2 * model.nu)}
        numbers |= {name: getattr(exact, name, math.nan) for name in ("xi", "xi_continuum", "plateau", "tau")}
        scope = f"The values are for {describe(model)}."
        if run.why_no_theory:
            scope += f" The theory does not hold here. {run.why_no_theory}"
        elif exact and exact.approximate:
            scope += " On a quenched graph they are only the annealed approximation."
        shown = {f"theory_{name}": "–" if math.isnan(value) else plain(value, 4) for name, value in numbers.items()}
        return {"theory": theory_html(), "theory_scope": scope, **shown}
