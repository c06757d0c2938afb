import shutil
import subprocess
import sys
import urllib.request
import zipfile
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from .hosting import running_server
from .programs import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.long
def test_the_wheel_holds_every_file_and_serves_outside_the_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "node_modules")
    )
    expected = {path.relative_to(source).as_posix() for path in (source / "voterdash").rglob("*.py")}
    expected |= {f"voterdash/{path.relative_to(source).as_posix()}" for path in (source / "static").rglob("*.*")}
    build = f"from setuptools.build_meta import build_wheel; build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert expected == {name for name in wheel.namelist() if name.startswith("voterdash/")}
        wheel.extractall(installed)

    where = [sys.executable, "-c", "from voterdash.dashboard.assets import STATIC; print(STATIC)"]
    assert subprocess.check_output(where, cwd=installed, text=True).strip() == str(installed / "voterdash" / "static")
    for kernel in (ROOT / "voterdash").rglob("__pycache__/*.nb[ic]"):  # or else they would be compiled once more
        (copy := installed / kernel.relative_to(ROOT)).parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)
    with running_server(folder=installed, fresh=True) as site:
        assert "<title>voterdash</title>" in urllib.request.urlopen(site.url).read().decode()
        assert not site.complaints()


def allowed(name, **machine):
    lines = (line.partition("#")[0].strip() for line in (ROOT / "requirements.txt").read_text().splitlines())
    wanted = [each for each in map(Requirement, filter(None, lines)) if each.name == name]
    return SpecifierSet(
        ",".join(str(each.specifier) for each in wanted if not each.marker or each.marker.evaluate(machine))
    )


@pytest.mark.parametrize("name", ["panel", "bokeh", "holoviews", "param"])
def test_only_the_release_under_test_is_allowed(name):
    installed = Version(version(name))
    assert installed in allowed(name)
    for minor in installed.minor - 1, installed.minor + 1:
        assert f"{installed.major}.{minor}.9" not in allowed(name)


def test_an_intel_mac_gets_a_numba_that_has_a_wheel_there():
    releases = ["0.62.1", "0.63.0"]
    for machine, expected in ("x86_64", releases[:1]), ("arm64", releases):
        assert list(allowed("numba", sys_platform="darwin", platform_machine=machine).filter(releases)) == expected
