"""Results open as they should in a spreadsheet, and as NetCDF."""

import csv
import io

import networkx
import pytest
import xarray

from voterdash import Model, influence, simulate, solve, states, sweep
from voterdash.experiments.storage.files import to_csv


def test_text_in_a_table_is_never_a_formula():
    texts = ["=1+1", "+1 wins", " -x", "@a", "a\r=b", 'say "a,b"']
    rows = list(csv.DictReader(io.StringIO(to_csv({"=name": text, "x": -1.5} for text in texts), newline="")))
    assert [row["'=name"] for row in rows] == ["'=1+1", "'+1 wins", "' -x", "'@a", "a\n=b", 'say "a,b"']
    assert {row["x"] for row in rows} == {"-1.5"}


def test_a_table_with_accents_begins_with_the_mark_that_excel_needs():
    assert to_csv([{"name": "Zoë"}]).encode().startswith(b"\xef\xbb\xbfname")
    assert to_csv([{"name": "Zoe"}]).startswith("name")


@pytest.mark.parametrize("seed", [2**31, 2**64 - 1])
def test_any_result_can_be_written_as_netcdf_and_gives_its_seed_back(tmp_path, seed):
    names = [9_876_543_210 + 7 * node for node in range(6)]
    model = Model.from_network(networkx.cycle_graph(names))
    results = [
        data := simulate(model, 1, 64, seed, per_node=True),
        solve(model, 1, seed=seed, per_node=True),
        states(model, 1, 2, seed),
        influence(model, seed),
        sweep(Model(L=8), "L", [8, 10], "consensus", 130, seed, progress=False),
    ]
    for result in results:
        result.to_netcdf(tmp_path / "result.nc", engine="scipy")
        stored = xarray.load_dataset(tmp_path / "result.nc", engine="scipy")
        assert int(stored.attrs.get("seed") or stored.influence.seed) == seed
        assert "node" not in stored.coords or stored.node.values.tolist() == names
    assert simulate(model, 1, 64, data.seed).n_a.equals(data.n_a)
