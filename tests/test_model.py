import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model
from voterdash.model import PARAMETERS, settings, shortcut_probability
from voterdash.parsing import show

from . import oracles


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"L": 3}, "L = 3 .* 4 to 10000000"),
        ({"L": 10**7 + 1}, "L = 10000001 .* 4 to 10000000"),
        ({"L": 100.5}, "L = 100.5 .* whole"),
        ({"L": math.nan}, "L = nan"),
        ({"L": "800"}, "L = “800”"),
        ({"L": 10, "nu": 5}, "L = 10 .* 12 to 10000000"),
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


@pytest.mark.parametrize(("name", "value"), [("L", 6), ("nu", 10), ("p", math.nan), ("zealots_up", 21)])
def test_a_refused_assignment_leaves_the_model_as_it_was(name, value):
    model = Model(L=20, nu=3)
    model.noise = 0.5
    before = settings(model)
    with pytest.raises(ValueError, match=name):
        setattr(model, name, value)
    assert settings(model) == before


def test_an_update_is_judged_on_its_end_result():
    model = Model(L=4)
    model.param.update(nu=10, L=22)
    assert (model.L, model.nu) == (22, 10)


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
    assert PARAMETERS["p"].parse(show(p)) == p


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
