"""Chosen voters stay with their names."""

import base64

from tests.serving.test_lecture import Hall

CALLS = b"source,target,weight\nAda,Ben,2\nBen,Cy,1\nCy,Ada,1\nCy,Dee,3\nDee,Eli,1\nAbe,Abi,1\n"


def drop(page, name="calls.csv", content=CALLS):
    page.do("upload", name, len(content))
    page.do("upload_piece", 0, base64.b64encode(content).decode())


def test_zealots_stay_when_the_file_is_read_another_way_or_again(visit):
    page = visit("seed=1")
    drop(page)
    page.until(lambda: page["L"] == "7")
    page.do("set", "zealots", "Dee:1,Abe:-1")
    page.do("reading_option", "weights", "1")
    page.until(lambda: page.session.model.network.weights is not None)
    assert page["zealots"] == "Abe:-1,Dee:1"
    drop(page, content=CALLS.replace(b"Abe,Abi", b"Eli,Fay"))
    page.until(lambda: page["L"] == "6")
    assert page["zealots"] == "Dee:1"
    drop(page, "other.csv")
    page.until(lambda: page["L"] == "7")
    assert page["zealots"] == ""


def test_zealots_come_back_with_the_file_after_a_reload(visit):
    page = visit("seed=4")
    drop(page)
    page.until(lambda: page["L"] == "7")
    page.do("set", "zealots", "Dee:1")
    again = visit(page["address"][1:])
    assert again["zealots"] == ""
    drop(again)
    again.until(lambda: again["L"] == "7")
    assert again["address"] == page["address"]


def test_the_clubs_zealots_stay_when_its_weights_are_turned_on(visit):
    page = visit("network=karate&zealots=1:1,34:-1")
    page.do("weigh_sample", "1")
    assert (page["zealots"], page.session.model.network.weights is None) == ("1:1,34:-1", False)


def test_a_presenters_zealot_stays_the_same_person_under_new_numbers(tmp_path):
    hall = Hall(tmp_path)
    drop(hall)
    hall.until(lambda: hall.values["L"] == "7")
    hall.do("show_names", "1")
    hall.do("set", "zealots", "Dee:1")
    hall.do("reading_option", "weights", "1")
    hall.until(lambda: hall.lecture.network.weights is not None)
    assert "Dee" not in hall.values["zealots"]
    hall.do("show_names", "1")
    assert hall.values["zealots"] == "Dee:1"
    hall.lecture.close()
