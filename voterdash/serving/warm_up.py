"""First-time work, done before the server listens."""

import gc

import numpy as np

from ..analysis.exact import case_of_start
from ..analysis.profile import distances_for
from ..dashboard.views.empty_plots import blueprints
from ..dashboard.views.theory import theory_html
from ..engine.lineages import Cell
from ..live.origins.colors import palette
from ..live.past.trajectory import Trajectory
from ..live.theory.prediction import predict
from ..model import Model
from ..rules import CLASSIC_RULES
from ..theory.choice import UNSAMPLED, find_theory


def warm_up() -> None:
    """Do the slow first-time work before anyone waits for it. This also fills numba's cache on disk."""
    for model in Model(), Model(topology="quenched", zealots_up=1):
        trajectory = Trajectory(model, seed=0)
        trajectory.advance_towards(1)
        trajectory.correlation(distances_for(model.L, 1))
        trajectory.log.latest_copies(0, 1)
    following = trajectory.following(0)
    following.advance_towards(1)
    following.simulation.end_of(0)
    list(trajectory.log.trace_back(0, [Cell(0, 1)]))
    for rule in *CLASSIC_RULES, "x":
        Trajectory(Model(topology="quenched", rule=rule), seed=0).advance_towards(1)
    palette()
    predict(Model())
    small = Model(L=8, topology="quenched")
    find_theory(small).require().relaxation_time(case_of_start(small, 0))
    for model in Model(rule="q-voter", noise=0.5), Model(L=100, topology="random", rule="majority", noise=0.5):
        list(find_theory(model, budget=UNSAMPLED).require().means(case_of_start(model, 0), np.ones(1)))
    blueprints()
    theory_html()
    gc.freeze()  # Panel collects garbage after each viewer: spare it a walk through all the libraries
