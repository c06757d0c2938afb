"""How often a result without a flag lies beyond its error bar, against a plain loop, on easy and awkward networks."""

import sys

from tqdm import tqdm

from tests import calibration

if __name__ == "__main__":
    seeds = range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 4))
    results = []
    for setup, model in tqdm(calibration.SETUPS.items()):
        truth = calibration.truth_of(model)
        results += [result for seed in seeds for result in calibration.results_of(setup, truth, seed)]
    shares = calibration.shares(results)
    print(f"{len(results)} results of {len(calibration.SETUPS)} set-ups, of which {shares.flagged:.1%} have a flag")
    print(f"Without a flag, beyond 3 errors: {shares.beyond:.2%}; wrong with no error: {shares.wrong_without_error}")
    print(f"Ordinary set-ups with a flag: {shares.ordinary_flagged:.2%}")
