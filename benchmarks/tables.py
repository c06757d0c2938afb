"""How often generated tables are read rightly, asked about or misread, and what a term of the score is worth."""

import argparse
from collections import Counter
from random import Random

from tests.networks.tables import KINDS, outcome
from voterdash.networks.files.tables import columns, delimited, lists, matrices


def leave_out(terms: list[str]) -> set[str]:
    """Make the reader ignore these terms of evidence. The result fills with the names of all terms that are met."""
    met: set[str] = set()

    def total(evidence: dict[str, float]) -> float:
        met.update(evidence)
        return sum(points for term, points in evidence.items() if term not in terms)

    for module in columns, delimited, lists, matrices:
        module.total = total
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--without", nargs="+", default=[], metavar="TERM", help="Terms of evidence, such as loops.")
    options = parser.parse_args()
    terms_met = leave_out(options.without)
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
    if unknown := set(options.without) - terms_met:
        parser.error(f"no case met {sorted(unknown)}. The terms are {sorted(terms_met)}")
