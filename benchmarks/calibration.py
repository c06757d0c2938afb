"""How often a result without a flag lies beyond its error bar, against a plain loop, on easy and awkward networks."""

import argparse
from collections import defaultdict

from tqdm import tqdm

from tests import calibration

SETUPS = {
    "mixed": calibration.QUICK + calibration.QUICK_FORMULAS,
    "formulas": [setup for setup in calibration.SETUPS if setup[1] in calibration.FORMULA_VARIANTS],
    "all": list(calibration.SETUPS),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--realizations", type=int, nargs="+", default=[128, 256, 1024])
    parser.add_argument("--independent", action="store_true")
    parser.add_argument("--setups", choices=SETUPS, default="mixed")
    arguments = parser.parse_args()
    found = defaultdict(list)
    for setup in tqdm(SETUPS[arguments.setups], disable=None):
        model = calibration.SETUPS[setup]
        truth, rule = calibration.truth_of(model), "formulas" if model.rule in calibration.CHANCES else model.rule
        rule = "mixed" if arguments.setups == "mixed" else rule
        for realizations in arguments.realizations:
            for seed in range(1, 1 + arguments.seeds):
                results = calibration.results_of(setup, truth, seed, arguments.independent, realizations)
                found[rule, realizations] += results
    print("| Rule | Realizations | Results | Beyond 3 errors | Wrong with no error | Ordinary flags | All flags |")
    print("|---" * 7 + "|")
    for (rule, realizations), results in found.items():
        beyond, wrong, ordinary, flagged = calibration.shares(results)
        print(f"| {rule} | {realizations} | {len(results)} | {beyond:.1%} | {wrong} | {ordinary:.1%} | {flagged:.0%} |")
