"""The noise above which the infinite annealed ring cannot order.

Hold the far neighbours at the magnetization m, and let the chain settle. An ordered state exists where the chain's own
magnetization is then m too. Each m has its noise for that, and the critical noise is the highest of them. It is that of
m → 0 if order sets in gradually, and that of a larger m if it does so with a jump.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

import numpy as np

from ...model import Model
from ...model.population import zealot_counts
from ...rules import Rule
from ...slices import finish, in_one_slice
from ..theory import NotApplicable, unknown_parameter
from .closure import ROUGH, settle
from .even_ring import EvenRing, is_linear
from .readings import GOOD_GAP, MOST_GAP
from .ring_rates import RingRates, rule_on_long_ring
from .stepping import Stepper
from .window_equation import WindowEquation, why_not_annealed_ring, why_too_wide, widths

Work = Generator[None, None, float]

_SLIGHT, _SPACING, _FARTHEST = 0.005, 0.3, 3  # of the orders that are tried, in atanh m
_LEAST_NOISE = 1e-9
_MOST_KNOWN = 1000
_known: dict[Rule, float] = {}  # every point of a sweep over the noise asks for the same one


def critical_noise(model: Model) -> float:
    """The noise above which an infinite annealed ring cannot keep any order, under the model's rule, p and ν.

    For ν = 1 and rules such as the majority and Ising's it has a closed form. For others it comes from windows of
    sites, of which two sizes must agree to 1%. It is 0 if the rule never orders the ring, as the voter rule does not.

    Raises:
        NotApplicable: The network is not the annealed ring, the rule favours one opinion, there are zealots, ν is
            above 4, or domains are too large for the windows.
    """
    return finish(find_critical_noise(model))


def why_no_critical_noise(model: Model) -> str:
    """A sentence on why a model has no `critical_noise`, as far as that is known without solving, or nothing."""
    if reason := unknown_parameter(model) or why_not_annealed_ring(model):
        return reason
    if not model.dynamics.is_symmetric:
        return f"The {model.dynamics.in_words()} favours one opinion, so no noise is critical."
    if any(zealot_counts(model)):
        return "Zealots keep their opinions at any noise, so no noise is critical."
    return "" if model.dynamics.is_voter_law else why_too_wide(model)


def find_critical_noise(model: Model) -> Work:
    """`critical_noise`, in slices."""
    if reason := why_no_critical_noise(model):
        raise NotApplicable(reason)
    if model.dynamics.is_voter_law or not model.p:
        return 0.0
    if (found := _known.get(rule := rule_on_long_ring(model))) is None:
        found = yield from _solve(model)
        if len(_known) > _MOST_KNOWN:
            _known.clear()
        _known[rule] = found
    if math.isnan(found):
        raise NotApplicable("Near the critical noise, domains outgrow the theory’s window.")
    return found


def _solve(model: Model) -> Work:
    """The critical noise, or NaN if two sizes of window do not agree on it."""
    rates, (narrowest, *wider) = RingRates.of(model, noise=0), widths(model.nu)
    if has_closed_form := is_linear(model):
        noise = yield from _root(lambda noise: in_one_slice(_even_growth, rates.with_noise(noise)), 0.1, 1e-12)
    else:
        noise = yield from _noise_for(rates, narrowest, _SLIGHT, 0.1)
    noise, order = yield from _hardiest_order(rates, narrowest, noise)
    if not noise or (has_closed_form and order == _SLIGHT):
        return noise
    for width in wider:
        coarser, noise = noise, (yield from _noise_for(rates, width, order, noise or _LEAST_NOISE))
        if abs(noise - coarser) <= GOOD_GAP * noise:
            break
    return noise if abs(noise - coarser) <= MOST_GAP * noise else math.nan


def _hardiest_order(rates: RingRates, width: int, noise: float) -> Generator[None, None, tuple[float, float]]:
    """The highest noise that any order withstands, and that order. `noise` is what a slight order withstands."""
    best = _SLIGHT
    for order in np.arange(_SPACING, _FARTHEST, _SPACING).tolist():
        if (yield from _gain(rates.with_noise(max(noise, _LEAST_NOISE)), width, order)) > 0:
            noise, best = (yield from _noise_for(rates, width, order, noise or 0.01)), order
    for halvings in range(1, 5) if best != _SLIGHT else ():
        for order in best - _SPACING / 2**halvings, best + _SPACING / 2**halvings:
            if (found := (yield from _noise_for(rates, width, order, noise))) > noise:
                noise, best = found, order
    return noise, best


def _noise_for(rates: RingRates, width: int, order: float, guess: float) -> Work:
    return _root(lambda noise: _gain(rates.with_noise(noise), width, order), guess)


def _even_growth(rates: RingRates) -> float:
    return EvenRing(rates).steady_growth


def _gain(rates: RingRates, width: int, order: float) -> Work:
    """The share by which the chain's magnetization exceeds that of far neighbours who are held at tanh(`order`)."""
    m = math.tanh(order)
    equation = WindowEquation(rates, width, far_magnetization=m)
    stepper = Stepper(equation.change, equation.start((1 + m) / 2), equation.stiffness, ROUGH)
    yield from settle(stepper, lambda state: state @ equation.spins, within=1e-6 * m)
    return float(stepper.state @ equation.spins) / m - 1


def _root(excess: Callable[[float], Work], guess: float, precision: float = 2e-5) -> Work:
    """The noise at which a falling function passes zero, or 0 if it is never positive."""
    near, at_near, factor = guess, (yield from excess(guess)), 1.02
    while True:
        far = min(near * factor, 1) if at_near > 0 else near / factor
        if far < _LEAST_NOISE:
            return 0.0
        if ((at_far := (yield from excess(far))) > 0) != (at_near > 0):
            break
        near, at_near, factor = far, at_far, min(factor**4, 30)
    while True:  # the Illinois method
        noise = (near * at_far - far * at_near) / (at_far - at_near)
        if abs(noise - far) < precision * noise:
            return noise
        if ((at_noise := (yield from excess(noise))) > 0) == (at_far > 0):
            at_near /= 2
        else:
            near, at_near = far, at_far
        far, at_far = noise, at_noise
