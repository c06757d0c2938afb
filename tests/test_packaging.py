import shutil
import subprocess
import sys
import urllib.request
import zipfile

from .hosting import ROOT, running_server


def test_the_wheel_holds_every_file_and_serves_outside_the_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests"))
    expected = {path.relative_to(source).as_posix() for path in (source / "voterdash").rglob("*.py")}
    expected |= {f"voterdash/{path.relative_to(source).as_posix()}" for path in (source / "static").rglob("*.*")}
    build = f"from setuptools.build_meta import build_wheel; build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert expected == {name for name in wheel.namelist() if name.startswith("voterdash/")}
        wheel.extractall(installed)

    where = [sys.executable, "-c", "from voterdash.dashboard.assets import STATIC; print(STATIC)"]
    assert subprocess.check_output(where, cwd=installed, text=True).strip() == str(installed / "voterdash" / "static")
    with running_server(folder=installed) as site:
        assert "<title>voterdash</title>" in urllib.request.urlopen(site.url).read().decode()
        assert not site.complaints()
