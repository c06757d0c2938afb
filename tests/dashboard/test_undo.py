"""No change of set-up discards the viewer's work without a notice and a way back."""

from urllib.parse import parse_qsl

import pytest

from tests.dashboard.test_chosen_voters import CALLS, drop

MADE = "L=60&seed=2&rule=q-voter&noise=0.01&zealots=50:1&strokes=3@10..19:up,9@5:zealot_down&versus=p:0"


def setup_of(page):
    return {key: value for key, value in parse_qsl(page["address"][1:]) if key not in ("lesson", "tab", "speed")}


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        (("close_up",), "chosen zealots and brush strokes"),
        (("set", "L", "80"), "brush strokes"),
        (("set", "zealots", ""), "brush strokes"),
        (("set", "network", "karate"), "chosen zealots and brush strokes"),
        (("new_seed",), "brush strokes"),
        (("erase_strokes",), "brush strokes"),
        (("defaults",), "the q-voter rule, ε = 0.01, chosen zealots, brush strokes and the second run"),
        (("open_lesson", "pure-ring"), "the q-voter rule, ε = 0.01, chosen zealots, brush strokes and the second run"),
    ],
)
def test_a_change_names_what_it_clears_and_can_be_undone(visit, change, lost):
    page = visit(f"{MADE}&t=0")
    before = setup_of(page)
    page.do(*change)
    assert page["undo_note"] == f"That change cleared {lost}."
    page.do("undo")
    assert (setup_of(page), page["undo_note"]) == (before, "")


def test_following_forty_voters_keeps_the_rule_and_the_zealots_that_fit(visit):
    page = visit("rule=majority&zealots=7:1&zealots_up=2&zealots_down=50&topology=quenched&seed=1")
    page.do("close_up")
    assert page["address"].startswith("?L=40&p=0.4&nu=1&topology=quenched&rule=majority&zealots_up=2&zealots=7:1&seed")
    assert page["undo_note"] == "That change cleared −1 zealots = 50."


@pytest.mark.parametrize("t", [0, 5])
def test_painting_the_past_can_be_undone(visit, t):
    page = visit(f"{MADE}&t={t}&brush=down")
    page.settle()
    before = setup_of(page)
    for first in 20, 22, 24:
        page.do("paint", 0, first, 2)
    page.settle()
    assert (page["undo_note"], "9@5" in page["address"]) == ("That change cleared brush strokes.", False)
    after = setup_of(page)
    for expected in before, after:  # going back discards the new paint in its turn
        page.do("undo")
        assert setup_of(page) == expected


def test_a_dab_at_the_start_keeps_the_strokes_of_that_moment(visit):
    page = visit("L=60&seed=2&strokes=0@10..19:up&t=0&brush=down")
    page.settle()
    page.do("paint", 0, 15, 1)
    page.settle()
    assert (setup_of(page)["strokes"], page["undo_note"]) == ("0@10..19:up,0@15:down", "")


def test_several_losses_are_undone_one_by_one(visit):
    page = visit(f"{MADE}&t=0")
    before = setup_of(page)
    for L in "55", "45", "40":
        page.do("set", "L", L)
    page.do("undo")
    assert (page["L"], page["zealots"], page["undo_note"]) == ("55", "50:1", "That change cleared brush strokes.")
    page.do("undo")
    assert setup_of(page) == before


def test_a_mended_file_can_be_undone(visit):
    page = visit("seed=1")
    drop(page)
    page.until(lambda: page["L"] == "7")
    page.do("set", "zealots", "Dee:1")
    before = setup_of(page)
    drop(page, "calls (1).csv", CALLS.replace(b"Abe,Abi", b"Eli,Fay"))
    page.until(lambda: page["L"] == "6")
    assert page["undo_note"] == "That change cleared chosen zealots."
    page.do("undo")
    assert (setup_of(page), page["upload_name"]) == (before, "calls.csv")


def test_what_a_lesson_brought_is_no_loss_but_what_was_added_to_it_is(visit):
    page = visit("lesson=pinning")
    page.do("open_lesson", "zealot")
    page.do("run_lesson")
    assert page["undo_note"] == ""
    page.do("set", "noise", "0.25")
    page.do("open_lesson", "shortcuts")
    assert page["undo_note"] == "That change cleared ε = 0.25."


@pytest.mark.parametrize(
    ("changes", "ends_at"),
    [
        ("topology=lattice", ("800", "0.3")),
        ("topology=lattice&topology=cubic&topology=random&network=karate", ("800", "0.3")),
        ("topology=lattice&L=400", ("400", "0.3")),
        ("topology=lattice&p=0.02", ("800", "0.02")),
    ],
)
def test_the_ring_gets_back_the_size_and_shortcuts_that_another_network_overrode(visit, changes, ends_at):
    page = visit("L=800&p=0.3&seed=1&t=0")
    for change in parse_qsl(f"{changes}&topology=annealed"):
        page.do("set", *change)
    assert (page["L"], page["p"]) == ends_at
