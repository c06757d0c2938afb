"""With `theory=0` nothing predicted is on the page or in its exports."""

import io
import json
import re

import pandas
import pytest

PREDICTED = re.compile(
    r"exact|predicted|towards|τ|plateau \d|annealed (ξ|limit|appr)|estimate|chance was|its limit", re.I
)
SETUPS = [
    "L=100",
    "L=100&topology=quenched&p=1&color=origin",
    "L=40&topology=complete&rule=majority&up_fraction=0.4&noise=0.3",
    "network=karate&up_fraction=0.3&color=mean&size=influence",
]


def everything(page):
    """The words of the tabs that show the run, and its table."""
    page.until_time(60)
    for tab in "live", "network", "magnetization":
        page.do("set", "tab", tab)
        page.settle()
    page.do("download_run")
    shown = [{key: value for key, value in frame["values"].items() if key != "file:csv"} for frame in page.frames]
    words = re.sub(r'"[\w+/=]{40,}"|"\w+":', "", json.dumps(shown, ensure_ascii=False))
    return words, pandas.read_csv(io.BytesIO(page["file:csv"]["text"].encode()))


@pytest.mark.parametrize("setup", SETUPS)
def test_nothing_is_predicted(visit, setup):
    words, table = everything(visit(f"{setup}&seed=1&t=60"))
    assert PREDICTED.search(words)
    assert table.theory.notna().any()
    words, table = everything(page := visit(f"{setup}&seed=1&t=60&theory=0"))
    assert PREDICTED.findall(words) == PREDICTED.findall(" ".join(table.quantity)) == []
    assert table.theory.isna().all()
    assert "theory=0" in page["address"]


def test_the_table_has_the_fitted_length_of_the_chart(visit):
    words, table = everything(visit("L=2000&p=0.5&seed=1&t=60&theory=0"))
    shown = re.findall(r"itted ξ = ([\d.]+)", words)[-1]
    assert table.query("quantity == 'xi'").value.item() == pytest.approx(float(shown), abs=0.005)


def test_it_outlasts_the_defaults_and_closes_the_tabs_that_predict(visit):
    page = visit("theory=0&tab=theory")
    page.do("defaults")
    page.do("set", "tab", "experiments")
    assert (page["tab"], page["homework"], page["theory"]) == ("live", True, None)
    page.do("download_explorer")
    page.until(lambda: page["file:csv"])
    assert r"\u0026theory=0" in page["file:csv"]["text"]
