"""`scales` off the ring. The formulas are fitted to the pair equation, and good to a factor of about three."""

from __future__ import annotations

import math

from ..model import Model
from ..networks.walks import meeting_time


def ordering_time(model: Model) -> float:
    """About the time in which two random walkers meet."""
    L, p, nu = model.L, model.p, model.nu
    if model.topology == "custom":
        return meeting_time(model.network)
    if model.topology == "complete":
        return (L - 1) / 2
    if model.topology == "lattice":
        return L / 2 * max(1.0, 0.4 + math.log(min(L, 12 / p if p else L)) / math.pi)
    if model.topology == "scale-free":  # Sood and Redner's L/ln L, but for the tree
        return L * math.log(L) / 3 if nu == 1 else 1 + 1.6 * L / math.log(L) * nu / (nu - 0.5)
    around = 6 * L**2 / (math.pi**2 * (nu + 1) * (2 * nu + 1))
    if not p:
        return around
    # With ν = 1 rewiring leaves nearly a tree, in which paths are √(L/p) long.
    across = 0.7 * L * math.sqrt(L / p) if nu == 1 else L * (0.6 + 1.2 / (p * nu**2 * (nu + 1)))
    return max(L / 2, 1 / (1 / around + 1 / across))


def plateau_time(model: Model) -> float:
    """When a walker has forgotten where it began. On a tree or a plain lattice that takes as long as ordering."""
    time, p, nu = ordering_time(model), model.p, model.nu
    if model.topology == "complete":
        return min(time, 5)
    if model.topology == "lattice":
        return min(time, 10 + 30 / p if p else time)
    if model.topology == "custom" or nu == 1:
        return 2 * time
    if model.topology == "scale-free":
        return min(time, 40)
    return min(time, 30 + 40 / (p * nu**2) ** 2 if p * p else time)


def detour(model: Model) -> float:
    """How much longer a walker needs to find a given node than to meet another walker, both taking turns."""
    return 1.5 * model.L if model.topology in ("scale-free", "custom") else 0
