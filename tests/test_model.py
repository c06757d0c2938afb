import copy
import math
import pickle
import subprocess
import sys

import numpy as np
import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model
from voterdash.model import PARAMETERS, settings
from voterdash.networks.ring_modes import shortcut_probability
from voterdash.text.parsing import show

from . import oracles


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"L": 3}, "L = 3 .* 4 to 10000000"),
        ({"L": 10**7 + 1}, "L = 10000001 .* 4 to 10000000"),
        ({"L": 100.5}, "L = 100.5 .* whole"),
        ({"L": math.nan}, "L = nan"),
        ({"L": "800"}, "L = “800”"),
        ({"L": 10, "nu": 5}, "L = 10 .* at least 12"),
        ({"nu": 0}, "nu = 0 .* 1 to 10"),
        ({"nu": True}, "nu = True"),
        ({"p": -0.1}, "p = -0.1 .* 0 to 10"),
        ({"p": math.nan}, "p = nan .* 0 to 10"),
        ({"p": math.inf}, "p = inf .* 0 to 10"),
        ({"p": None}, "p = None"),
        ({"L": 6, "p": 7}, "p = 7 .* 0 to 6"),
        ({"topology": "frozen"}, "frozen.* annealed or quenched"),
        ({"noise": 1.5}, "noise = 1.5 .* 0 to 1"),
        ({"up_fraction": -1}, "up_fraction = -1 .* 0 to 1"),
        ({"L": 10, "zealots_up": 6, "zealots_down": 5}, "= 11 .* more zealots than sites"),
    ],
)
def test_a_bad_value_is_named_with_its_range(values, message):
    with pytest.raises(ValueError, match=message):
        Model(**values)


class Follower(param.Parameterized):
    """Watches a model in both of Param's ways."""

    model = param.Parameter()

    def __init__(self, model):
        super().__init__(model=model)
        self.seen = []
        model.param.watch(lambda *events: self.seen.append({e.name: e.new for e in events}), list(PARAMETERS))

    @param.depends("model.param", watch=True)
    def follow(self):
        self.seen.append("depends")


def assign_in_a_batch(model, **values):
    with param.parameterized.batch_call_watchers(model):
        for name, value in values.items():
            setattr(model, name, value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: setattr(model, "L", 6), "L = 6"),
        (lambda model: setattr(model, "nu", 10), "nu = 10"),
        (lambda model: setattr(model, "p", math.nan), "p = nan"),
        (lambda model: setattr(model, "zealots_up", 21), "zealots_up"),
        (lambda model: model.param.update(L=4, nu=9, p=99), "p = 99"),
        (lambda model: model.param.update({"noise": 0.2, "start": "block"}, nu=10), "nu = 10"),
        (lambda model: model.param.update(L=30, topology="frozen"), "frozen"),
        (lambda model: model.param.update(L=30, Noise=0.1), "Did you mean noise"),
        (lambda model: assign_in_a_batch(model, noise=0.2, nu=10), "nu = 10"),
    ],
)
def test_a_refused_change_changes_nothing_and_fires_no_watcher(change, message):
    model = Model(L=20, nu=3)
    model.noise = 0.5
    before, follower = settings(model), Follower(model)
    with pytest.raises(ValueError, match=message):
        change(model)
    assert (settings(model), follower.seen) == (before, [])
    model.up_fraction = 0.25
    assert follower.seen == ["depends", {"up_fraction": 0.25}]


def test_an_update_is_judged_on_its_end_result():
    model = Model(L=4)
    with model.param.update(L=22, nu=10):
        assert (model.L, model.nu) == (22, 10)
    assert (model.L, model.nu) == (4, 1)
    model.param.update(nu=10, L=22)
    assign_in_a_batch(model, L=6, nu=2)
    assert (model.L, model.nu) == (6, 2)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_independent_and_keeps_the_limits(duplicate):
    model = Model(L=100, noise=0.1)
    follower, twin = Follower(model), duplicate(model)
    twin.L, model.nu = 900, 3
    with pytest.raises(ValueError, match="zealots"):
        twin.zealots_up = 901
    assert settings(model) == settings(Model(L=100, nu=3, noise=0.1))
    assert settings(twin) == settings(Model(L=900, noise=0.1))
    assert follower.seen == ["depends", {"nu": 3}]


def test_a_subclass_keeps_its_own_attributes():
    class Labelled(Model):
        def __init__(self, label):
            super().__init__(L=50)
            self.label = label

    twin = copy.copy(Labelled("mine"))
    assert (type(twin), twin.label, twin.L) == (Labelled, "mine", 50)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("Noise", "mean noise"), ("l", "mean L"), ("upfraction", "mean up_fraction"), ("ν", "mean nu"), ("N", "has L, p")],
)
def test_an_unknown_name_is_refused_with_the_nearest(name, hint):
    with pytest.raises(AttributeError, match=hint):
        setattr(Model(), name, 1)
    with pytest.raises(TypeError, match=hint):
        Model(**{name: 1})


def test_printing_shows_the_values():
    assert str(Model(L=100, noise=0.1)) == "Model(L=100, p=0.1, nu=1, topology='annealed', noise=0.1)"


def test_panel_makes_fitting_widgets():
    import panel as pn

    model = Model(L=20)
    widgets = {widget.label: widget for widget in pn.Param(model, show_name=False).layout}
    L, p, nu, noise = (widgets[PARAMETERS[name].label] for name in ("L", "p", "nu", "noise"))
    assert [type(widget).__name__ for widget in (L, p, nu, noise)] == [
        "IntInput",
        "FloatInput",
        "IntSlider",
        "FloatInput",
    ]
    L.value, noise.value = 12, 0.001
    with pytest.raises(ValueError, match="nu = 6"):
        nu.value = 6
    assert (model.L, model.noise, model.nu, nu.value) == (12, 0.001, 1, 1)


def test_a_widget_offers_a_custom_network_only_where_there_is_one():
    import networkx
    import panel as pn

    def offered(model):
        return pn.Param(model.param.topology, show_name=False).layout[0].values

    built_in = [
        "annealed",
        "quenched",
        "rewired",
        "lattice",
        "cubic",
        "complete",
        "scale-free",
        "random",
        "communities",
    ]
    assert offered(Model()) == built_in
    assert offered(Model.from_network(networkx.path_graph(5))) == [*offered(Model()), "custom"]


def test_numpy_numbers_become_plain_and_a_model_survives_pickling_and_repr():
    model = Model(L=1e4, p=np.float32(0.5), nu=np.int64(2), noise=1e-7)
    assert [type(value) for value in (model.L, model.p, model.nu)] == [int, float, int]
    assert settings(pickle.loads(pickle.dumps(model))) == settings(eval(repr(model))) == settings(model)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("p", "0,1", 0.1),
        ("p", " 0.1 ", 0.1),
        ("p", "1E-3", 0.001),
        ("p", "0,025", 0.025),
        ("L", "1e4", 10_000),
        ("L", "10^5", 100_000),
        ("L", "10,000", 10_000),
        ("L", "1 000 000", 10**6),
        ("topology", " Quenched", "quenched"),
    ],
)
def test_ordinary_typing_is_understood(name, text, value):
    assert PARAMETERS[name].parse(text) == value


@pytest.mark.parametrize("text", ["", "abc", "nan", "1e999", "100.000", "12.5", "²", "9" * 5000])
def test_unclear_typing_is_refused(text):
    with pytest.raises(ValueError, match=r"L = .* 4 to 10000000"):
        PARAMETERS["L"].parse(text)


@given(st.floats(0, 10))
def test_a_shown_number_reads_back_exactly(p):
    held = PARAMETERS["p"].check(p)
    assert PARAMETERS["p"].parse(show(held)) == held == pytest.approx(p, rel=1e-13, abs=0)


@pytest.mark.parametrize(("L", "p", "nu"), [(4, 4, 1), (8, 3, 3), (50, 10, 2), (10**5, 0.025, 1), (1000, 1e-15, 10)])
def test_the_shortcut_probability_is_the_papers(L, p, nu):
    expected = (L - 1 - 2 * nu) * p / L * oracles.f(2 * nu + 1, p / L, L - 2 - 2 * nu) if L < 10**4 else None
    if expected is None:  # the binomials overflow a float here, and f_3 is known to four digits
        assert shortcut_probability(L, p, nu) / p == pytest.approx(0.3313, abs=5e-5)
    else:
        assert shortcut_probability(L, p, nu) == pytest.approx(expected, rel=1e-12, abs=0)


def test_importing_the_package_loads_no_plotting_library():
    code = "import sys, voterdash; print({'panel', 'bokeh', 'holoviews', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_subclass_hears_only_of_changes_that_are_accepted():
    class Counting(Model):
        heard = 0

        @param.depends("nu", watch=True)
        def count(self):
            self.heard += 1

    model = Counting(L=6)
    with pytest.raises(ValueError, match="L = 6"):
        model.nu = 3
    model.nu = 2
    assert (model.heard, model.nu) == (1, 2)
