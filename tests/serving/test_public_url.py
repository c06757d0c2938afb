import re

import pytest

from tests.hosting import running_server
from tests.serving.test_server import get, lets_in
from voterdash.cli import main
from voterdash.serving.public_url import PublicUrl


@pytest.mark.parametrize(
    ("typed", "plain", "origins"),
    [
        (" HTTPS://Lecture.org/Voter/ ", "https://lecture.org/Voter", {"lecture.org:443", "lecture.org:80"}),
        ("https://lecture.org:443/~a/b", "https://lecture.org/~a/b", {"lecture.org:443", "lecture.org:80"}),
        ("https://lecture.org:8443", "https://lecture.org:8443", {"lecture.org:8443"}),
        ("http://[::1]:80/", "http://[::1]", {"[::1]:80"}),
    ],
)
def test_it_is_read_as_people_paste_it(typed, plain, origins):
    url = PublicUrl.read(typed)
    assert (str(url), set(url.origins)) == (plain, origins)


@pytest.mark.parametrize(
    "typed",
    ["", "lecture.org", "ftp://a.org", "https://a.org:99999", "https://a.org/?x=1", "https://a.org/../b", "http://u@a"],
)
def test_a_bad_one_is_refused_before_anything_starts(typed, capsys):
    assert main(["serve", "--no-browser", "--public-url", typed])
    assert "such as https://lecture.org/voter" in capsys.readouterr().err


@pytest.mark.slow
def test_a_proxy_may_leave_the_prefix_on_even_one_named_like_a_page():
    with running_server("--classroom", "--address", "127.0.0.1", "--public-url", "https://lecture.test/app") as site:
        assert site.presenter_url.startswith("https://lecture.test/app/present?key=")
        assert set(re.findall(r"https?://[^/\s]+", site.log())) == {"https://lecture.test"}
        for path in "/app", "/join", "/app/app", "/app/join", "/app/static/js/bokeh.min.js":
            assert get(site, "lecture.test", path)[0] == 200
        assert get(site, "other.test", "/app/join")[0] == 403
        assert lets_in(site, "lecture.test")
        assert not lets_in(site, "other.test")
