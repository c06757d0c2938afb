import math
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model
from voterdash.dashboard.sweeps import form as sweep_form
from voterdash.model import PARAMETERS
from voterdash.text.parsing import parse_choice, parse_number, shell_word, show
from voterdash.text.typed_lists import parse_list, show_list


def read(name, text):
    parse = PARAMETERS[name].parse if name in PARAMETERS else lambda item: parse_number(name, item, 0, math.inf)
    return parse_list(name, text, parse)


@pytest.mark.parametrize(
    "text", ["0.1 0.2", "0,1 0,2", "0.1, 0.2", "0.1,0.2", "0,1;0,2", "0,1, 0,2", " 1e-1  2E-1, ", "[0.1 ,0.2]\n"]
)
def test_lists_are_read_as_people_type_them(text):
    assert read("p", text) == (0.1, 0.2)


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("L", "10,000", (10_000,)),
        ("L", "1,000 10,000 100,000", (1000, 10_000, 100_000)),
        ("L", "1,500", (1500,)),
        ("L", "400,800", (400, 800)),
        ("L", "200,400,800 1600", (200, 400, 800, 1600)),
        ("L", "10^3 10^4", (1000, 10_000)),
        ("p", "0,05", (0.05,)),
        ("p", "0,25", (0.25,)),
        ("p", "0,5 1 2", (0.5, 1, 2)),
        ("p", "0,5; 6", (0.5, 6)),
        ("p", "0,0.5", (0, 0.5)),
        ("nu", "1,2", (1, 2)),
        ("zealots_up", "0,1", (0, 1)),
        ("t", "0,10,100", (0, 10, 100)),
        ("t", "0, 100", (0, 100)),
        ("t", "100,200,500", (100, 200, 500)),
        ("t", "10,000", (10_000,)),
    ],
)
def test_a_comma_with_one_sensible_reading_gets_it(name, text, values):
    assert read(name, text) == values


@pytest.mark.parametrize(
    ("name", "text", "readings"),
    [
        ("t", "0,100", "t = 0.1, or t = 0, 100"),
        ("t", "0,100 50", "t = 0.1, 50, or t = 0, 100, 50"),
        ("t", "1,5", "t = 1.5, or t = 1, 5"),
        ("t", "1,100", "t = 1100, or t = 1, 100"),
        ("p", "0,1", "p = 0.1, or p = 0, 1"),
        ("L", "200,400 800", "L = 200400, 800, or L = 200, 400, 800"),
        ("L", "200,400 400", "L = 200400, 400, or L = 200, 400, 400"),
        ("L", "12,500", "L = 12500, or L = 12, 500"),
        ("L", "262,144", "L = 262144, or L = 262, 144"),
    ],
)
def test_a_comma_with_two_sensible_readings_is_refused_with_both(name, text, readings):
    with pytest.raises(ValueError, match=f"may mean {readings}\\. "):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "texts", "values"),
    [
        ("nu", ["1..3", "1-3", "1 - 3", "1–3", "1:3", "1 to 3", "1...3", "1 … 3", "1..2,3", "1 2..3"], (1, 2, 3)),
        ("nu", ["3..1"], (3, 2, 1)),
        ("L", ["100..350 step 100", "100 TO 300 by 100", "100:300:100", "100:100:300"], (100, 200, 300)),
        ("L", ["200..800 x2", "200-800×2", "200..1000 * 2"], (200, 400, 800)),
        ("L", ["1,000..100,000 x10", "1e3..10^5x10"], (1000, 10_000, 100_000)),
        ("p", ["0.1..0.3 step 0.1", "0,1-0,3 step 0,1", "0.1:0.1:0.3", "1e-1-3e-1 step 1e-1"], (0.1, 0.2, 0.3)),
        ("noise", ["0 1e-3..0.1 x10"], (0, 0.001, 0.01, 0.1)),
        ("p", ["0.4..0.1 x2"], (0.4, 0.2, 0.1)),
    ],
)
def test_ranges(name, texts, values):
    assert {text: read(name, text) for text in texts} == dict.fromkeys(texts, values)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p", " , ", "No values"),
        ("p", "0,25 11", "p = 11 "),
        ("p", "1 -5", "p = -5 "),
        ("L", "400,soon", "L = “soon”"),
        ("t", "10 000", "write 10000 without the space"),
        ("p", "0.1..0.5", "needs a step"),
        ("p", "0..1 x2", "ends above 0"),
        ("p", "1..2 x0.5", "factor above 1"),
        ("p", "1..2 step 0", "over 1000 values"),
        ("p", "1..20", "p = 20 "),
        ("L", "200..1600", "over 1000 values"),
        ("L", "10..20 step 2.5", "L = 12.5 "),
        ("L", "500:100:100", "unclear"),
        ("L", "100..", "L = “100..”"),
    ],
)
def test_an_unclear_list_gets_its_cause(name, text, message):
    with pytest.raises(ValueError, match=message):
        read(name, text)


@given(st.lists(st.floats(0, 1e18), min_size=1, max_size=20))
def test_a_list_reads_back_as_it_is_shown(values):
    assert read("t", " ".join(map(show, values))) == tuple(values)
    assert read("t", show_list("t", values).removeprefix("t = ")) == tuple(values)


@given(st.lists(st.sampled_from([*"0159,.;:- x", "..", "e", "step", "1e300", "²"]), max_size=9).map("".join))
def test_any_text_gives_values_or_a_refusal(text):
    try:
        values = read("t", text)
    except ValueError as error:
        assert str(error).endswith(".")
    else:
        assert values and all(0 <= value < math.inf for value in values)


def test_a_long_list_is_shown_by_its_ends():
    assert show_list("L", range(10, 110)) == "L = 10, 11, 12, …, 108, 109 (100 values)"


@pytest.mark.parametrize("text", ["zealots-up", "Zealots_Up", " zealots up"])
def test_a_name_may_be_spelled_as_its_flag(text):
    assert parse_choice("vary", text, PARAMETERS) == "zealots_up"


def test_the_pages_form_reads_lists_alike_and_shows_its_reading():
    def propose(values):
        return sweep_form.propose(sweep_form.BLANK | {"values": values}, Model(), seed=1, cores=2)

    assert propose("20..80 x2").verdict.endswith("for L = 20, 40, 80.")
    assert propose("200,400 800").experiment is None
    assert "may mean" in propose("200,400 800").verdict


@pytest.mark.parametrize(
    ("platform", "words"),
    [("linux", ["'my class.csv'", "'a\\b.csv'", "0:1,4:-1"]), ("win32", ['"my class.csv"', "a\\b.csv", '"0:1,4:-1"'])],
)
def test_a_printed_command_is_quoted_for_this_system_s_shell(monkeypatch, platform, words):
    monkeypatch.setattr(sys, "platform", platform)
    assert [shell_word(text) for text in ("my class.csv", "a\\b.csv", "0:1,4:-1")] == words
