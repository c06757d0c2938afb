"""A parameter is its declaration plus its physics."""

import shutil
import subprocess
import sys

import pytest

from tests.programs import ROOT

DECLARATION = """\
    inertia: Any = Quantity(0.0, bounds=(0, 1), label="Inertia κ", doc="…", symbol="κ", stops=(0, 0.5), sweep="0.1 0.2")
"""
CHECKS = """
import pytest
from voterdash import Model, solve, sweep, theory
from voterdash.cli.arguments import parser
from voterdash.dashboard import address
from voterdash.dashboard.html.markup import page_html
from voterdash.dashboard.session.room import Room
from tests.dashboard.conftest import Visitor
from voterdash.model import describe_values

assert 'data-set="inertia" data-stops="0 0.5"' in page_html()
assert '<option value="inertia">Inertia κ' in page_html()
assert address.read({"inertia": "0,5"}, Model())[0].inertia == 0.5
assert parser().parse_args("sweep --inertia 0.5 --vary inertia --out x".split()).vary == ["inertia"]
assert describe_values({"inertia": 0.5}) == "κ = 0.5"
with pytest.raises(theory.NotApplicable, match="inertia"):
    solve(Model(inertia=0.5), 1)
for inertia in 0, 0.5:
    crowd = sweep(Model(L=200, topology="complete", inertia=inertia), "L", [200], "consensus", 64, progress=False)
    page = Visitor(Room(), f"L=20&up_fraction=0.3&inertia={inertia}")
    page.until(lambda: page["tally"])
    assert (crowd.theory.item() > 0, "Predicted chance" in page["tally"]) == (not inertia, not inertia)
    page.connection.close()
"""


@pytest.mark.slow
@pytest.mark.long
def test_one_declaration_reaches_the_page_the_address_and_the_commands_but_not_the_theory(tmp_path):
    for folder in "voterdash", "static", "tests/dashboard":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    model = tmp_path / "voterdash/model/model.py"
    model.write_text(model.read_text("utf-8").replace("    noise: Any", DECLARATION + "    noise: Any", 1), "utf-8")
    subprocess.run([sys.executable, "-X", "utf8", "-c", CHECKS], cwd=tmp_path, check=True)
