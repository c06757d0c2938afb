"""How often generated tables are read rightly, asked about or misread."""

import argparse
from collections import Counter
from random import Random

from tests.networks.tables import KINDS, outcome

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=6000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    outcomes: dict[str, Counter[str]] = {
        name: Counter() for name in (*(kind.__name__ for kind in KINDS), "ordinary", "all")
    }
    for seed in range(options.first_seed, options.first_seed + options.cases):
        kind = KINDS[seed % len(KINDS)]
        case = kind(Random(seed))
        if (result := outcome(case)) not in ("right", "asked"):
            print(f"{kind.__name__}, seed {seed}: {result}")
        for name in (kind.__name__, "all", *(["ordinary"] if case.is_ordinary else [])):
            outcomes[name][result] += 1
    for name, counts in outcomes.items():
        print(f"{name:28}", ", ".join(f"{count} {result}" for result, count in counts.most_common()))
