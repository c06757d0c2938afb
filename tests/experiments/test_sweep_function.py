import numpy as np
import pandas
import pytest
import xarray

from voterdash import Model, sweep
from voterdash.cli import main
from voterdash.experiments import workers

QUICK = {"measure": "consensus", "realizations": 128, "progress": False}


@pytest.mark.slow
@pytest.mark.long
def test_it_gives_the_commands_numbers_and_resumes_from_its_folder(tmp_path, monkeypatch):
    command = "sweep --vary L --values 40 20 --p 1 --measure tau --topology both --realizations 512 --out"
    assert main([*command.split(), str(tmp_path)]) == 0
    table = pandas.read_csv(tmp_path / "sweep.csv").set_index(["L", "topology"])
    axes = {"L": np.array([40, 20]), "topology": ["annealed", "quenched"]}
    data = sweep(Model(p=1), axes, realizations=512)
    assert (data.value.dims, data.L.values.tolist()) == (("L", "topology"), [40, 20])
    for (L, topology), row in table.iterrows():
        point = data.sel(L=L, topology=topology)
        assert [point[name].item() for name in ("value", "error", "theory")] == pytest.approx(
            [row.value, row.error, row.theory]
        )
    assert data.exponent.values == pytest.approx(np.log2(data.value.sel(L=40) / data.value.sel(L=20)))
    monkeypatch.setattr(workers, "measure_word", None)
    assert sweep(Model(p=1), axes, realizations=512, out=tmp_path).identical(data)


def test_two_parameters_and_a_problem_survive_a_file(tmp_path):
    data = sweep(Model(), {"L": [10, 300], "p": [2, 1]}, t_max=200, **QUICK)
    assert (data.value.shape, data.exponent.dims) == ((2, 2), ("p",))
    assert (data.problem != "").values.tolist() == data.value.isnull().values.tolist() == [[False] * 2, [True] * 2]
    assert (data.lower_bound.sel(L=300) > 100).all()
    data.to_netcdf(tmp_path / "a.nc", engine="scipy")
    assert xarray.load_dataset(tmp_path / "a.nc", engine="scipy").equals(data)


@pytest.mark.parametrize(
    ("vary", "values", "message"),
    [
        ("colour", [1], "vary = “colour”"),
        ("L", None, "without values"),
        ("L", [], "at least one"),
        ("L", 200, "at least one"),
        ("L", [20.5], "L = 20.5"),
        ("L", [20, 20], "must all differ"),
        (["L", "p"], [[20], [1]], "without values"),
        ({"L": [20], "p": [1], "nu": [1]}, None, "more than two"),
    ],
)
def test_bad_arguments_are_named(vary, values, message):
    with pytest.raises(ValueError, match=message):
        sweep(Model(), vary, values, **QUICK)
