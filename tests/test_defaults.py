"""Under its defaults, each function answers the question that was asked."""

import math
import re
import shutil
from urllib.parse import parse_qsl

import networkx
import numpy as np
import param
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from tests import oracles, setups
from tests.checks import assert_agrees
from tests.dashboard.conftest import Visitor
from tests.plots.test_results import layers
from tests.programs import ROOT
from voterdash import Model, influence, simulate, solve, states, sweep, theory, to_networkx
from voterdash.analysis import scales
from voterdash.analysis.exact import case_of_start
from voterdash.cli import main
from voterdash.dashboard import address
from voterdash.dashboard.networks.known import KnownNetworks, key_of
from voterdash.dashboard.session.room import Room
from voterdash.engine.simulation import Simulation
from voterdash.experiments import workers
from voterdash.live.theory.curves import tabulate
from voterdash.plots import plot
from voterdash.theory.closed_form import ClosedForm

QUENCHED = Model(L=60, p=1, topology="quenched")


def two_cliques_and_a_loner():
    graph = networkx.disjoint_union(networkx.complete_graph(6), networkx.complete_graph(3))
    graph.add_node(9)
    return graph


def test_parts_agree_on_their_own_and_a_lone_voter_keeps_its_opinion():
    model = Model.from_network(two_cliques_and_a_loner())
    assert solve(model, math.inf).magnetization_squared.item() == pytest.approx((36 + 9 + 1) / 100)
    spin = states(model, [0, 500], 64, 1).spin.values
    assert np.array_equal(spin[0, :, 9], spin[1, :, 9])
    assert (np.abs(spin[1, :, :6].sum(axis=1)) == 6).all()
    with pytest.warns(UserWarning, match='3 parts that no link joins.*part="largest"'):
        assert influence(model).values == pytest.approx([0.1] * 10)


@pytest.mark.parametrize("measure", ["consensus", "plateau", "tau"])
def test_what_needs_one_part_says_so_and_names_the_option(measure):
    with pytest.raises(ValueError, match=r'3 parts.*part="largest"'):
        sweep(Model.from_network(two_cliques_and_a_loner()), "L", [10], measure)


def test_a_sparse_random_graph_keeps_every_voter_and_follows_its_exact_curves():
    model = Model.from_network(networkx.gnp_random_graph(500, 1.5 / 500, seed=1))
    assert model.L == 500
    data, exact = simulate(model, [5, 50], 2048, 1, 2), solve(model, [5, 50], r_max=2)
    for name in "n_a", "magnetization_squared":
        assert_agrees(data[name], data[f"{name}_err"], exact[name])
    sampled = solve(model, [5, 50], seed=1, r_max=1, estimate=True)
    assert_agrees(sampled.n_a, sampled.n_a_err, exact.n_a, 1000)
    assert 0.5 < scales.relaxation_time(model) / solve(model, math.inf, r_max=1).relaxation_time.item() < 2


@given(setups.models(20, ["custom"]))
def test_a_given_network_comes_back_from_networkx_unasked(model):
    again = Model.from_network(to_networkx(model, seed=1))
    as_matrix = [setups.as_drawn(each, Simulation(each, 1))[0] for each in (Model(network=model.network), again)]
    assert as_matrix[1] == pytest.approx(as_matrix[0])


def test_a_lattice_is_plain_unless_p_is_given():
    assert solve(Model(L=10**4, topology="lattice"), 1000, r_max=1).n_a.item() == pytest.approx(0.1503240, abs=1e-7)
    assert (Model(topology="cubic").p, Model(topology="lattice", p=0.1).p) == (0, 0.1)
    usual, given_p = Model(L=400), Model(L=400, p=0.1)
    usual.topology = given_p.topology = "lattice"
    assert (usual.p, given_p.p) == (0, 0.1)
    usual.param.update(topology="quenched")
    assert usual.p == 0.1
    with param.parameterized.batch_call_watchers(model := Model()):
        model.topology, model.L = "lattice", 900
    assert model.p == 0
    data = sweep(Model(L=64), "topology", ["quenched", "lattice"], "plateau", 128, progress=False)
    assert "no plateau" in data.problem.sel(topology="lattice").item()
    assert "p" not in data.attrs


def test_the_page_opens_a_lattice_plain_and_says_when_it_has_shortcuts():
    page = Visitor(Room(), "L=400&p=0.1&seed=1")
    page.do("set", "topology", "lattice")
    assert (page["p"], page["setup"]) == ("0", "L = 400, p = 0, lattice, seed 1")
    page.do("set", "p", "0.5")
    assert "lattice with shortcuts" in page["setup"]
    page.do("set", "topology", "annealed")
    page.do("set", "versus", "topology:lattice")
    assert page.session.name_of(page.session.runs[1]) == "lattice with shortcuts"
    page.connection.close()
    assert address.read({"topology": "lattice"}, Model())[0].p == 0


@pytest.mark.parametrize(
    "ask",
    [
        lambda: Model(topology="lattice", nu=2),
        lambda: Model(topology="scale-free", p=0.5),
        lambda: Model.from_network("karate", nu=3),
        lambda: Model(start="alternating", up_fraction=0.3),
        lambda: setattr(Model(topology="lattice"), "nu", 2),
        lambda: Model(L=400).param.update(topology="lattice", nu=2),
        lambda: sweep(Model(topology="lattice"), "nu", [2]),
        lambda: sweep(Model(L=400, nu=2), "topology", ["lattice", "complete"]),
        lambda: sweep(Model(start="alternating"), "up_fraction", [0.5, 0.2]),
        lambda: sweep(Model(), "L", [20], "consensus", threshold=0.1),
    ],
)
def test_what_would_be_ignored_is_refused(ask):
    with pytest.raises(ValueError, match="makes no difference"):
        ask()


@pytest.mark.parametrize(
    "flags",
    ["run --topology lattice --nu 2", "sweep --topology lattice --vary nu --values 1 2", "run --times 1 --t-max 5"],
)
def test_the_commands_refuse_it_too(tmp_path, flags):
    assert main([*flags.split(), "--out", str(tmp_path / "out.csv")]) == 2


def test_a_list_of_opinions_follows_the_graphs_own_order():
    graph = networkx.les_miserables_graph()
    leaders = sorted(graph, key=graph.degree, reverse=True)[:9]
    listed = [1 if node in leaders else -1 for node in graph]
    model, assigned = Model.from_network(graph, opinions=listed), Model.from_network(graph)
    assigned.opinions = listed
    start = states(model, 0, 1, 1).spin.isel(t=0, run=0)
    assert set(start.node.values[start > 0]) == set(leaders)
    assert model.opinions == assigned.opinions
    chance = influence(model).where(start > 0).sum().item()
    assert chance == pytest.approx(sum(dict(graph.degree(leaders)).values()) / (2 * graph.number_of_edges()))
    assert states(Model.from_network(graph, opinions=start), 0, 1, 1).spin.isel(t=0, run=0).equals(start)


def test_a_list_of_opinions_covers_the_nodes_that_are_left_out():
    model = Model.from_network(networkx.Graph(["xy", "dc", "cb", "ba"]), part="largest", opinions=[1, 1, 1, -1, -1, -1])
    assert states(model, 0, 1, 1).spin.isel(t=0, run=0).to_series().to_dict() == {"a": -1, "b": -1, "c": -1, "d": 1}


def test_a_number_finds_the_name_of_that_value_or_is_refused():
    def zealot(names, number):
        chances = influence(Model.from_network(networkx.path_graph(names), zealots={number: 1}))
        return chances.idxmax().item()

    assert zealot(["001", "002", "003", "004"], 1) == "001"
    assert zealot(["1", "01", "a", "b"], 1) == "1"
    for names, message in (list("abcd"), "no voter “1”"), (["01", "001", "a", "b"], "may be"):
        with pytest.raises(ValueError, match=message):
            zealot(names, 1)


def test_an_older_link_keeps_its_numbered_voters():
    network = Model.from_network(networkx.path_graph(["001", "002", "003", "004"])).network
    for keys, name in ({"network": key_of(network)}, "002"), (address.network_keys(network), "001"):
        model, _, problems = address.read(keys | {"zealots": "1:1"}, Model(), KnownNetworks([network]))
        assert (influence(model).idxmax().item(), problems) == (name, [])


def test_a_sweep_does_not_resume_with_another_voter_of_the_same_name(tmp_path):
    def run(first, **options):
        graph = networkx.relabel_nodes(networkx.lollipop_graph(4, 3), lambda node: node + first)
        model = Model.from_network(graph, zealots={3: 1}, up_fraction=0)
        return sweep(model, "L", [7], "consensus", 256, out=tmp_path, progress=False, **options).value.item()

    before = run(0)
    with pytest.raises(ValueError, match="zealots were at the sites 3:1, now at 2:1"):
        run(1)
    assert run(1, overwrite=True) != before


@pytest.mark.parametrize("model", [QUENCHED, Model(L=20, topology="rewired", p=0, zealots_up=1)])
@pytest.mark.parametrize("function", [lambda model: solve(model, 1), influence, to_networkx])
def test_a_drawn_graph_needs_a_seed(model, function):
    with pytest.raises(ValueError, match="needs a seed"):
        function(model)


def test_solve_averages_over_the_graphs_of_simulate():
    data, exact = simulate(QUENCHED, [10, 30], seed=4), solve(QUENCHED, [10, 30], seed=4)
    assert exact.independent_words == data.independent_words == 16
    assert_agrees(data.n_a, data.n_a_err, exact.n_a, 15)
    with pytest.raises(TypeError):
        solve(QUENCHED, [10], 256)


@pytest.mark.parametrize(
    "options", [{"realizations": 192}, {"realizations": 130}, {"realizations": 5, "independent": True}]
)
def test_each_run_has_a_graph_that_to_networkx_returns(options):
    model = Model(L=30, nu=2, topology="scale-free")
    data = states(model, 2, seed=1, **options).isel(t=0)
    graphs = [to_networkx(model, 1, run=run, **options) for run in range(data.run.size)]
    shares = [
        np.mean([spin[a] != spin[b] for a, b in graph.edges])
        for spin, graph in zip(data.spin.values, graphs, strict=True)
    ]
    assert np.mean(shares) == pytest.approx(simulate(model, 2, seed=1, **options).n_a.item())
    edges = [set(graph.edges) for graph in graphs]
    is_independent = options.get("independent", False)
    assert [set(to_networkx(model, 1, run=run, independent=is_independent).edges) for run in data.graph.values] == edges
    assert set(to_networkx(model, 1, run=64).edges) == set(to_networkx(model, 1, run=127, realizations=128).edges)


@pytest.mark.parametrize("function", [theory.plateau, theory.relaxation_time, theory.correlation_length])
def test_the_annealed_formulas_do_not_answer_for_a_quenched_ring(function):
    with pytest.raises(theory.NotApplicable, match='topology="annealed"'):
        function(QUENCHED)
    assert function(Model(p=0, topology="quenched")) == function(Model(p=0))


def test_theory_is_drawn_only_over_data_as_they_were_computed(tmp_path):
    data = simulate(Model(L=200, p=1), [1, 10, 100], 128, 1)

    def has_theory(data, quantity="n_a", **options):
        return "exact" in {element.label for element in plot(data, quantity, **options)}

    data.to_netcdf(tmp_path / "run.nc", engine="scipy")
    loaded = xarray.load_dataset(tmp_path / "run.nc")
    assert all(map(has_theory, [data, loaded, data.sel(t=[100, 10]), data[["n_a", "n_a_err"]]]))
    assert has_theory(data.sel(t=10, r=slice(2, 9)), "correlation")
    for each in data, loaded, data.sel(t=[10, 100]):
        assert not has_theory(each.assign_coords(t=each.t / 10))
        assert not has_theory(each.assign(n_a=each.n_a * 2))
        assert not has_theory(each.assign_coords(r=each.r * 2), "correlation")
    assert not has_theory(data, theory=False)
    assert has_theory(loaded.sel(t=[1, 10]), theory=True)
    swept = sweep(Model(p=1), "L", [20, 40], realizations=128, progress=False)
    assert has_theory(swept, None) and not has_theory(swept, None, theory=False)


def test_a_stored_run_is_drawn_with_its_stored_theory():
    stored = xarray.load_dataset(ROOT / "tests/stored/format-3/run.nc")
    t, n_a = layers(stored.assign_coords(t=stored.t / 200), "n_a")["Curve", "exact"].array().T
    assert (t.tolist(), n_a.tolist()) == ((stored.t / 200).values.tolist(), stored.n_a_theory.values.tolist())


def test_with_noise_the_relaxation_time_is_that_of_a_decaying_magnetization():
    for topology in "quenched", "annealed", "complete":
        model = Model(L=100, topology=topology, noise=0.002, up_fraction=1)
        assert solve(model, math.inf, seed=1, realizations=64).relaxation_time.item() == pytest.approx(500)
        assert scales.slowest_time(model) == pytest.approx(500)


@given(setups.models(9, ["annealed", "quenched", "complete", "custom"]), st.booleans())
def test_no_mean_settles_more_slowly_than_the_relaxation_time(model, per_node):
    tau = solve(model, math.inf, seed=1, realizations=64, per_node=per_node).relaxation_time.item()
    simulation = Simulation(model, 1)
    single, _ = oracles.pair_motion(setups.as_drawn(model, simulation)[0], model.noise, simulation.rates.zealot_sites)
    later, latest = (expm(single * tau * k) @ setups.starting_means(model, simulation) for k in (30, 60))
    assert np.abs(later - latest if per_node else np.mean(later - latest)).max() < 1e-6


def test_the_pages_exact_magnetization_follows_the_noise():
    model = Model(L=50, p=1, noise=1e-5, up_fraction=1)
    *_, curves = tabulate(ClosedForm(), lambda distances: case_of_start(model, 1, 0, distances), model)
    assert np.interp(1e5, curves.times, curves.table.magnetization) == pytest.approx(math.exp(-1), abs=1e-3)


def test_a_quenched_length_is_read_once_it_has_settled():
    model = Model(L=600, p=0.5, topology="quenched")
    usual, late = (sweep(model, "L", [600], "xi", 128, t_max=t_max, progress=False) for t_max in (None, 400))
    assert usual.theory.item() == pytest.approx(late.theory.item(), rel=0.01)


def blocks_of(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readmes_example_has_trustworthy_errors():
    exec(blocks_of("README.md")[0], scope := {})
    data, exact = scope["data"], scope["exact"]
    assert data.independent_words == exact.independent_words >= 16
    assert_agrees(data.n_a, data.n_a_err, exact.n_a, 15)


def test_the_docs_example_of_many_opinions_keeps_coin_tosses_apart():
    exec(next(block for block in blocks_of("docs/python.md") if "states(" in block), scope := {})
    origin, held = scope["data"].origin.values, scope["held"]
    assert (origin < 0).any()
    assert np.array_equal(held == -1, origin < 0)
    assert np.array_equal(held[origin >= 0], scope["opinions"][origin[origin >= 0]])


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored/format-3", tmp_path / "copy"))
    monkeypatch.setattr(workers, "measure_word", None)
    return tmp_path / "copy"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "flags", "advice"),
    [
        ("lattice-sweep", "--topology lattice --L 16", "--p 0.1"),
        (
            "parts-sweep",
            "--network parts.csv --noise 0.1 --measure plateau",
            "--part largest --directed no --keep-zeros",
        ),
        ("padded-sweep", "--network padded.csv --zealots 1:1", "--zealots 002:1"),
    ],
)
@pytest.mark.long(quick=1)
def test_a_sweep_of_an_older_default_is_untouched_and_resumes_as_the_refusal_says(
    stored, capsys, folder, flags, advice
):
    def contents():
        return {path: path.read_bytes() for path in (stored / folder).rglob("[!.]*.*")}

    before, command = contents(), ["sweep", *flags.split(), "--realizations", "130", "--out", folder]
    assert main(command) == 2
    assert advice in capsys.readouterr().err
    assert contents() == before
    assert main([*command, *advice.split()]) == 0
    assert main([*command, *advice.split()]) == 0


def test_a_link_keeps_a_parameter_that_only_its_second_run_uses():
    link = "L=400&p=0.1&topology=lattice&nu=2&seed=1&versus=topology"
    page = Visitor(Room(), link)
    assert [(run.model.p, run.model.nu) for run in page.session.runs][1] == (0.1, 2)
    assert dict(parse_qsl(page["address"][1:])) == dict(parse_qsl(link))
    page.connection.close()
