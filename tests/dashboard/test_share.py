from tests.serving.test_classroom import LINKS
from voterdash.dashboard.session.room import Room


def test_each_viewer_switches_only_their_own_code(visit):
    room, (wifi, virtual) = Room(workers=1, join_links=LINKS), LINKS
    lecturer, student = visit("tab=share", room), visit("tab=share", room)
    code = lecturer["qr"]
    student.do("join_network", virtual)
    lecturer.do("join_network", "http://elsewhere.test/app")
    assert (lecturer["join"], lecturer["qr"], student["join"]) == (wifi, code, virtual)
    assert student["qr"] != code
    assert "&lt;b&gt;VirtualBox" in lecturer["networks"]
