"""This checkout beside another, such as the latest release, in turns: the ring's rate, the figures and the site."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

RING = """
import time
from voterdash import Model, simulate
model = Model(L=1000, p=0.05, topology="{topology}")
simulate(model, 1, 1, 1)
started = time.process_time()
simulate(model, 2000, 4096, 1, r_max=1, workers=1)
print(time.process_time() - started)
"""


def run(checkout: Path, *arguments: str) -> tuple[float, str]:
    """The seconds that Python takes there, and what it prints."""
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=checkout, capture_output=True, check=True, timeout=1200)
    return time.perf_counter() - started, done.stdout.decode()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="A folder, as from git worktree add.")
    parser.add_argument("--figures", nargs="*", default="1234")
    parser.add_argument("--site", action="store_true", help="Also write the course's site, which takes minutes.")
    options = parser.parse_args()
    checkouts = options.other, Path(__file__).parent.parent
    print("| Work | The other, seconds | This one | Ratio |\n|---|---|---|---|")
    for topology in "annealed", "quenched":
        rounds = [[float(run(each, "-c", RING.format(topology=topology))[1]) for each in checkouts] for _ in range(5)]
        theirs, ours = map(median, zip(*rounds, strict=True))
        print(f"| {topology} ring | {theirs:.2f} | {ours:.2f} | {median(a / b for a, b in rounds):.2f} |", flush=True)
    for number in options.figures:
        with tempfile.TemporaryDirectory() as folder:
            command = "-m", "voterdash", "figure", number, "--out"
            theirs, ours = (run(each, *command, f"{folder}/{k}")[0] for k, each in enumerate(checkouts))
        print(f"| figure {number} | {theirs:.1f} | {ours:.1f} | {theirs / ours:.2f} |", flush=True)
    if options.site:
        with tempfile.TemporaryDirectory() as folder:
            sites = Path(folder, "theirs"), Path(folder, "ours")
            command = "-m", "voterdash", "site", "--out"
            theirs, ours = (run(each, *command, str(out))[0] for each, out in zip(checkouts, sites, strict=True))
            sizes = [sum(path.stat().st_size for path in site.rglob("*")) / 1e6 for site in sites]
        print(f"| site, of {sizes[0]:.0f} and {sizes[1]:.0f} MB | {theirs:.0f} | {ours:.0f} | {theirs / ours:.2f} |")
