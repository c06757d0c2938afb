import errno
import os
import shutil
import subprocess
import sys

import pytest
from numba.core import caching

from tests.programs import ROOT
from voterdash.jit import kernel

FIRST_SPIN = "import voterdash.engine.simulation as s; print(s.Simulation(s.Model(), 1).spins[0])"


@pytest.mark.slow
@pytest.mark.long
def test_compiled_code_follows_a_change_to_a_helpers_file(tmp_path):
    shutil.copytree(ROOT / "voterdash", tmp_path / "voterdash", ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}

    def run():
        return subprocess.check_output([sys.executable, "-c", FIRST_SPIN], cwd=tmp_path, env=environment, text=True)

    first, again = run(), run()
    assert "data loaded" in again
    streams = tmp_path / "voterdash" / "streams.py"
    streams.write_text(streams.read_text("utf-8").replace("uint64(31)", "uint64(29)"), "utf-8")
    assert first.split()[-1] == again.split()[-1] != run().split()[-1]


@pytest.mark.slow
@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
@pytest.mark.long
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, damaged):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}

    def run():
        return subprocess.check_output([sys.executable, "-c", FIRST_SPIN], cwd=ROOT, env=environment, text=True)

    first = run()
    for path in tmp_path.rglob(damaged):
        path.write_bytes(path.read_bytes()[:40])
    assert run().split()[-1] == first.split()[-1]
    assert "data loaded" in run()


def test_a_full_disk_does_not_stop_a_kernel(monkeypatch):
    def fail(*_arguments):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", fail)
    assert kernel(lambda x: x + 1)(1) == 2
