"""Reading a network's file, and refusing one beyond the limits, each in a process with 2 GB of address space.

CPU time without the imports, and the peak of memory with them. Linux only.
"""

import argparse
import gzip
import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path
from random import Random

import numpy as np

from tests.networks.tables import FIRST, LAST, PROSE
from tests.networks.writers import workbook
from tests.programs import ROOT

MEASURE = """
import resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
import networkx
from voterdash import Model
Model.from_network(networkx.path_graph(4))
path, start = sys.argv[1], time.process_time()
try:
    outcome = {call}
except (ValueError, MemoryError) as error:
    outcome = f"refused: {{str(error).splitlines()[0][:90] if str(error) else 'out of memory'}}"
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{{time.process_time() - start:5.2f}} s {{peak / 1000:5.0f}} MB  {{outcome}}")
"""
OURS = "Model.from_network(path, directed=False).network.digest[-8:]"
WEIGHTED = "Model.from_network(path, weights=True, directed=True).network.digest[-8:]"
NETWORKX = "networkx.read_edgelist(path, data=False).number_of_edges()"


def within_limits(count: int) -> Iterator[tuple[str, Iterable[str]]]:
    """One graph in each format. Every node lists five others, one of them the next on a ring."""
    L = count // 5
    lists = np.random.default_rng(1).integers(1, L + 1, (L, 5))
    lists[:, 0] = np.arange(1, L + 1) % L + 1
    rows = [(one, *others) for one, others in enumerate(lists.tolist(), start=1)]
    links = [(one, other) for one, *others in rows for other in others]

    def each(form: str) -> Iterator[str]:
        return (form.format(*link) for link in links)

    yield "edges.txt", each("{} {}\n")
    yield "weighted.csv", chain(["Source,Target,Weight\n"], each("{},{},0.5\n"))
    yield "survey.csv", chain(["Name,Friends\n"], (f"{one},{';'.join(map(str, others))}\n" for one, *others in rows))
    yield "pajek.net", chain([f"*Vertices {L}\n*Edges\n"], each("{} {}\n"))
    yield (
        "graph.graphml",
        chain(["<graphml><graph>"], each('<edge source="{}" target="{}"/>\n'), ["</graph></graphml>"]),
    )
    yield "graph.gml", chain(["graph [\n"], each("edge [ source {} target {} ]\n"), ["]"])
    yield "graph.json", [json.dumps({"links": [{"source": one, "target": other} for one, other in links]})]


def beyond_limits() -> Iterator[tuple[str, Iterable[str]]]:
    """Most unpack to nearly the 500 MB that a file may have."""

    def filled(opening: str, line: str, size: int = 480 * 10**6) -> Iterable[str]:
        block = line * max(10**6 // len(line), 1)
        return chain([opening], repeat(block, size // len(block)))

    neighbours = " ".join(map(str, range(2, 999)))
    yield "too-large.gz", filled("", "1 2\n", 10**9)
    yield "too-large.zip", filled("", "1 2\n", 10**9)
    yield "edges.zip", filled("", "1 2\n")
    yield "adjacency.gz", (f"{node} {neighbours[: 3000 + node % 800]}\n" for node in range(130_000))
    yield "survey.gz", chain(["Name,Friends\n"], (f"{n},{neighbours.replace(' ', ';')}\n" for n in range(120_000)))
    yield "matrix.gz", repeat("1 " * 15_000 + "\n", 15_000)
    yield "one-line.gz", filled("", "1 2 ")
    yield "pajek-matrix.gz", filled("*Vertices 15000\n*Matrix\n", "1 " * 15_000 + "\n")
    yield "matrix-market.gz", filled("%%MatrixMarket matrix coordinate pattern\n9 9 9\n", "1 2\n")
    yield "gdf.gz", filled("edgedef>node1,node2\n", "a,b\n")
    yield "graphml.gz", filled("<graphml><graph>", '<edge source="1" target="2"/>')
    yield "gml.gz", filled("graph [", "edge [ source 1 target 2 ]\n")
    yield "json.gz", filled('{"links": [', "[1,2],", 95 * 10**6)
    yield "sheet.xlsx", filled("<worksheet><sheetData>", "<row><c><v>1</v></c><c><v>2</v></c></row>", 95 * 10**6)


def small_and_awkward() -> Iterator[tuple[str, Iterable[str]]]:
    """Files of up to 100 kB that have many possible readings."""
    random = Random(1)

    def lines(line: Callable[[int], str], header: str = "") -> list[str]:
        text = header + "".join(line(number) + "\n" for number in range(30_000 if len(line(0)) < 30 else 3500))
        return [text[: text.rindex("\n", 0, 100_000) + 1]]

    def numbers(count: int, mark: str = " ", highest: int = 99) -> str:
        return mark.join(str(random.randint(0, highest)) for _ in range(count))

    def names(count: int, mark: str) -> str:
        return mark.join(f"{random.choice(FIRST)} {random.choice(LAST)}" for _ in range(count))

    def prose(count: int) -> str:
        return "".join(" ".join(random.sample(PROSE.split(), 12)) + ".\n" for _ in range(count))

    yield "prose-and-1000-links.csv", [prose(25), "from,to\n", *(numbers(2, ",") + "\n" for _ in range(1000))]
    yield "prose-and-links.txt", lines(lambda _: numbers(2), prose(25))
    yield "prose.txt", lines(lambda _: prose(1).strip())
    yield "three-numbers.txt", lines(lambda _: numbers(3, highest=9))
    yield "ten-numbers.txt", lines(lambda _: numbers(10))
    yield "ten-columns-of-names.csv", lines(lambda _: names(10, ","), ",".join(LAST[:10]) + "\n")
    yield "a-hundred-questions.csv", lines(lambda _: names(100, ","), "Name," + numbers(99, ",") + "\n")
    yield "every-delimiter.csv", lines(lambda _: "\t".join(names(2, mark) for mark in ",;|"), "#a,b\n")
    yield "ragged.txt", lines(lambda _: numbers(random.randint(1, 30)))
    yield "flags.csv", lines(lambda _: f"{names(2, ',')},{numbers(3, ',', 1)}")
    yield "matrix.txt", [numbers(220, highest=1) + "\n" for _ in range(220)]
    yield "long-rows.txt", [numbers(8000) + "\n" for _ in range(4)]


def write(path: Path, pieces: Iterable[str]) -> Path:
    if path.suffix == ".xlsx":
        path.write_bytes(workbook(Links=[]))
    if path.suffix in (".zip", ".xlsx"):
        name = "xl/worksheets/sheet2.xml" if path.suffix == ".xlsx" else "links.txt"
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as file, file.open(name, "w") as part:
            part.writelines(map(str.encode, pieces))
    else:
        with gzip.open(path, "wt", compresslevel=1) if path.suffix == ".gz" else path.open("w") as file:
            file.writelines(pieces)
    return path


def report(label: str, path: Path, call: str = OURS, copy: Path = ROOT) -> None:
    print(f"{label:32}", end="", flush=True)
    subprocess.run([sys.executable, "-c", MEASURE.format(call=call), path], cwd=copy, check=True, timeout=600)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=10**6)
    parser.add_argument("--beside", type=Path, help="Another checkout of voterdash, such as that of a release.")
    parser.add_argument("--limits", action="store_true", help="Time the refusals instead.")
    parser.add_argument("--small", action="store_true", help="Time small files with many possible readings instead.")
    options = parser.parse_args()
    files = (
        beyond_limits() if options.limits else small_and_awkward() if options.small else within_limits(options.links)
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, pieces in files:
            report(name, path := write(Path(folder, name), pieces))
            if options.beside:
                report(f"  {options.beside.name}", path, copy=options.beside)
            if name == "edges.txt":
                report("  networkx.read_edgelist", path, NETWORKX)
            if name == "weighted.csv":
                report("  with weights and directions", path, WEIGHTED)
            path.unlink()
