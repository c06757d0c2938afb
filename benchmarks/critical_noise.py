"""Draw the docs' figure of the majority rule's critical noise against p: the annealed formula, and measured points.

The points are the rows of critical_noise.csv in the same folder.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas

from tests.programs import ROOT
from voterdash import Model, theory
from voterdash.plots.chart import Axis, Chart, Series, palette
from voterdash.plots.printing import Sheet, render


def chart_of(points: pandas.DataFrame) -> Chart:
    """`points` has the columns topology, p, critical and critical_err."""
    shortcuts = np.geomspace(0.1, 10, 40)
    formula = [theory.critical_noise(Model(rule="majority", p=p)) for p in shortcuts]
    series = [Series("dashed", "ink", shortcuts, formula, "infinite annealed ring")]
    for index, (topology, rows) in enumerate(points.groupby("topology")):
        series.append(Series("points", palette(index), rows.p, rows.critical, topology, rows.critical_err))
    return Chart(Axis("shortcuts p", 0.09, 11, log=True), Axis("critical noise ε", 0, 0.7), series)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=ROOT / "docs")
    folder = parser.parse_args().folder
    chart = chart_of(pandas.read_csv(folder / "critical_noise.csv"))
    sheet = Sheet("The majority rule, with ν = 1", ["Order lasts below the line."], chart, None, is_inset=False)
    (folder / "critical_noise.png").write_bytes(render(sheet)["png"])
