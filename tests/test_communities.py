"""Communities that cannot be what their parameters ask for are refused, unless an earlier release stored them."""

import re
from urllib.parse import parse_qsl

import networkx
import numpy as np
import pandas
import pytest
import xarray

from voterdash import Model, simulate, sweep, to_networkx
from voterdash.cli import main
from voterdash.dashboard import address
from voterdash.experiments import workers
from voterdash.plots import printing
from voterdash.topologies import Communities

from .checks import assert_mean
from .plots.test_remarks import caption

CROWDED = "L=30&nu=10&p=0.1&topology=communities"


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"L": 30, "nu": 10}, "too small for ν = 10"),
        ({"L": 30, "nu": 8, "p": 1}, "too small for ν = 8"),
        ({"L": 400, "p": 0.002}, "asks for 0.8 links"),
        ({"L": 400, "p": 0}, "asks for 0 links"),
    ],
)
def test_they_are_refused_wherever_a_set_up_is_made(values, cause, tmp_path, capsys):
    with pytest.raises(ValueError, match=cause):
        Model(topology="communities", **values)
    model = Model(topology="communities")
    with pytest.raises(ValueError, match=cause):
        model.param.update(values)
    varied = {name: [value] for name, value in values.items() if name != "p"}
    with pytest.raises(ValueError, match=cause):
        sweep(Model(p=values.get("p", 0.1)), varied | {"topology": ["communities"]}, measure="exit")
    flags = [f"--{name}={value}" for name, value in values.items()]
    for command, out in ("run", "run.csv"), ("sweep", "sweep"), ("record", "run.html"):
        assert main([command, "--topology=communities", *flags, "--out", str(tmp_path / out)]) == 2
        assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_limits_themselves_are_allowed():
    for values in {"L": 400, "p": 0.0025}, {"L": 20, "nu": 5, "p": 0.1}, {"L": 20, "nu": 5, "p": 1}:
        assert Model(topology="communities", **values).kind.caution == ""


def test_a_stored_link_opens_and_says_what_its_graph_is():
    model, _, problems = address.read(dict(parse_qsl(CROWDED)), Model())
    assert (model.nu, model.topology, problems) == (10, "communities", [])
    degree, share = map(float, re.search(r"degree is (\S+) .* share of (\S+) ", model.kind.caution).groups())
    graphs = [to_networkx(model, seed) for seed in range(40)]
    assert_mean([2 * graph.number_of_edges() / 30 for graph in graphs], degree)
    between = np.mean([networkx.cut_size(graph, range(15)) / graph.number_of_edges() for graph in graphs])
    assert between == pytest.approx(share, abs=0.015)  # it is given to two digits


def test_a_stored_sweep_resumes_and_a_stored_file_plots(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(printing, "render", lambda sheet: {})
    command = "sweep --topology communities --nu 10 --measure exit --realizations 64 --out sweep --vary L --values 30"
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Communities, "shortfall", "")
        assert main(command.split()) == 0
        simulate(Model(L=30, nu=10, topology="communities"), [1, 2], 64, 1).to_netcdf("run.nc")
    monkeypatch.setattr(workers, "measure_word", None)
    assert main(command.split()) == 0
    really = "the mean degree is 16 in place of 20"
    assert really in capsys.readouterr().out and really in pandas.read_csv("sweep/sweep.csv").network_is[0]
    assert main([*command.split(), "32"]) == main([*command.split(), "--overwrite"]) == 2
    assert really in caption(xarray.load_dataset("run.nc"))
