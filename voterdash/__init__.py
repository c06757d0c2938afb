"""The voter model on small-world networks, beside its exact theory.

The names in `__all__` and in `theory.__all__` are the public interface. Everything else is internal.
"""

from . import theory
from .experiments.simulate import UntrustedErrors, simulate
from .experiments.solve import solve
from .experiments.states import states
from .experiments.sweep import sweep
from .experiments.voters import UncertainConsensus, influence, to_networkx
from .model import Model
from .networks.options import AmbiguousFile
from .theory import NotApplicable
from .version import VERSION as __version__

__all__ = [
    "AmbiguousFile",
    "Model",
    "NotApplicable",
    "UncertainConsensus",
    "UntrustedErrors",
    "__version__",
    "influence",
    "simulate",
    "solve",
    "states",
    "sweep",
    "theory",
    "to_networkx",
]
