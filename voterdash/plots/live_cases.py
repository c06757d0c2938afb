"""What is said of a live run, and when. The served page and the explorer both choose by these tables.

`text/cases.py` says how to read them. Each page works out the facts, and the explorer leaves out those that it lacks.
"""

from ..engine.observables import WORD
from ..model.outcome import OPPOSED_ZEALOTS

_NOISY = "noisy: no consensus is final"
PHASES = (
    ("finished", "finished"),
    ("opposed_zealots", "tug of war between zealots"),
    ("divided", "consensus is not certain"),
    ("noise, guessed", _NOISY),
    ("noise, t > 0.2 * plateau_time", _NOISY),
    ("upset, not noise", "no consensus is final"),
    ("all_stuck", "no further run can agree"),
    ("painted", "painted"),
    ("guessed", "under way"),
    ("not noise, t > 0.3 * ordering_time", "collapsing to consensus"),
    ("block, on_ring", "the block is fraying"),
    ("on_ring, t > 0.2 * plateau_time", "on the plateau"),
    ("not complete, t > 0.2 * plateau_time, ordering_time > 2 * plateau_time", "on the plateau"),
    ("", "{early_phase}"),
)

# Runs have `agreed` for good, or are `agreeing` at this moment where no consensus can last.
AGREEMENT = (
    ("noise", f"{{agreeing}} of {WORD} agree for now"),
    ("upset, stuck", f"{{agreeing}} of {WORD} agree for now, {{stuck}} stuck"),
    ("upset", f"{{agreeing}} of {WORD} agree for now"),
    ("stuck", f"{{agreed}} of {WORD} at consensus, {{stuck}} stuck"),
    ("", f"{{agreed}} of {WORD} at consensus"),
)

TALLY = (
    ("noise", "With noise no opinion wins for good."),
    ("upset", "With {upset}, no opinion wins for good."),
    ("opposed_zealots", f"With {OPPOSED_ZEALOTS} neither opinion can win."),
    ("only_final", "Only {only_final} can win for good, and it has won {won}."),
    ("won", "+1 has won {ups}, −1 has won {downs} ({share_won} for +1). {chance}"),
    ("", "+1 has won 0, −1 has won 0. {chance}"),
)

_BY_SHARE = "Predicted chance for +1: {starting_share}, its starting share"
CHANCE = (
    ("exact_chance", "Exact chance for +1: {exact_chance}. Mean time to consensus: {mean_time}."),
    ("not predicts", "{why_unknown}"),
    ("divided", "With {divided}, consensus is not certain. {way_to_consensus}"),
    ("zealots", "Predicted chance for +1: {zealots_share}, as only one side has zealots."),
    ("painted", "The chance predicted at the start does not hold after painting."),
    ("by_influence", f"{_BY_SHARE}, weighted by influence."),
    ("by_degree", f"{_BY_SHARE}, weighted by degree."),
    ("", f"{_BY_SHARE}."),
)

# The correlation length on a ring. Beside a rival the words are `brief`. The shape of C(r) is judged on the exact curve
# if there is one, as that has no noise.
PREDICTED_LENGTH = (("predicted_xi, not brief", "predicted ξ = {predicted_xi}"),)  # which the next two have `beside`
WHY_NO_LENGTH = (
    ("coarsens", "not exponential"),
    ("early, predicted_xi", "growing towards ξ = {predicted_xi}"),
    ("early", "still taking shape"),
    ("exact_is_faint", "too little signal to fit {where}, {beside}"),
    ("exact_is_bent", "not exponential {where}, {beside}"),
    ("few_runs", "too few runs left to fit, {beside}"),
    ("not fitted_xi", "too little signal to fit, {beside}"),
    ("bent, not exact", "not exponential {where}"),
)
LENGTH = (
    ("brief", "fitted ξ = {fitted_xi}"),
    ("beside", "fitted ξ = {fitted_xi}, {beside} {where}"),
    ("exact_xi", "fitted ξ = {fitted_xi}, exact {exact_xi} {where}"),
    ("annealed_xi", "fitted ξ = {fitted_xi} {where}, annealed ξ = {annealed_xi}"),
    ("", "fitted ξ = {fitted_xi} {where}"),
)
