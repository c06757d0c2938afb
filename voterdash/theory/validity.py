"""Which set-ups the theory covers. Every prediction asks here first."""

from ..model import Model
from ..networks.modes import Modes
from ..parsing import show
from ..population import has_plain_rates, zealot_counts
from ..rates import UPDATES
from .pair_equation import MAX_DIRECTED_SITES, MAX_SITES

# The values that the theory accounts for, or None for all. Any other parameter must be at its default.
_KNOWN: dict[str, tuple[str, ...] | None] = {
    "start": ("random", "block", "alternating"),
    "update": UPDATES,
    **dict.fromkeys(("name", "topology", "network", "L", "p", "nu", "up_fraction", "noise")),
    **dict.fromkeys(("zealots_up", "zealots_down", "zealots", "opinions")),
}


class NotApplicable(ValueError):
    """The exact solution does not cover this set-up."""


def why_not(model: Model) -> str | None:
    """The reason that the ring's formulas do not cover `model`, even as an approximation. None if they do."""
    if not model.kind.has_ring_formulas:
        return f"The closed forms are those of the ring, not of a {model.topology} network. `solve` is exact for any."
    return _why_not_alike(model)


def has_closed_form(model: Model) -> bool:
    return model.kind.modes is not None and not _why_not_alike(model)


def has_exact_ring_formulas(model: Model) -> bool:
    return has_closed_form(model) and model.kind.has_ring_formulas


def modes_of(model: Model) -> Modes:
    """For the closed form."""
    if (modes := model.kind.modes) is None or _why_not_alike(model):
        raise NotApplicable(f"{model!r} has no closed form.")
    return modes


def _why_not_alike(model: Model) -> str | None:
    if any(zealot_counts(model)):
        return "The closed form treats all voters alike, and zealots break that."
    if model.opinions:
        return "The closed form treats all voters alike, and chosen opinions break that."
    if not has_plain_rates(model):
        return f"The closed form lets all voters copy equally often, and {model.update} update breaks that."
    if model.start != "random":
        return f"The closed form begins with uncorrelated opinions, and the {model.start} start is correlated."
    return why_unknown(model)


def solved_sites(model: Model, most_sites: int = MAX_SITES) -> int:
    return most_sites if model.kind.is_mutual else min(most_sites, MAX_DIRECTED_SITES)


def why_unsolved(model: Model, most_sites: int = MAX_SITES) -> str | None:
    """The reason that the pair equation is not solved for `model`, or None if it is."""
    if (most_sites := solved_sites(model, most_sites)) < model.L and not model.kind.is_complete:
        return f"The exact curves of this set-up follow all pairs of voters, which is done up to L = {most_sites}."
    return why_unknown(model)


def why_no_estimate(model: Model) -> str | None:
    """The reason that sampled walks do not estimate the curves of `model`, or None if they do."""
    if model.start != "random":
        return f"Sampled walks need a random start: too few of them would find the edges of the {model.start} start."
    return why_unknown(model)


def why_unknown(model: Model) -> str | None:
    """The reason that nothing at all may be predicted of `model`, or None."""
    for name, parameter in model.param.objects(instance=False).items():
        value, known = getattr(model, name), _KNOWN.get(name, (parameter.default,))
        if known is not None and value not in known:
            return f"The theory does not take {name} = {show(value)} into account."
    return None


def is_approximate(model: Model) -> bool:
    """Without shortcuts the two topologies are the same ring."""
    return model.kind.has_ring_formulas and model.kind.is_drawn


def require(model: Model) -> None:
    """Raise `NotApplicable` unless the annealed ring's formulas are exact for `model`."""
    if reason := why_not(model):
        raise NotApplicable(reason)
    if is_approximate(model):
        raise NotApplicable(
            "A quenched graph has no closed form. `solve` is exact for it. "
            'For the annealed approximation, give the same model with topology="annealed".'
        )
