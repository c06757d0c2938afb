import compileall
import os
import signal
import subprocess
import sys

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.checks")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

WARM_UP = "from voterdash.serving.warm_up import warm_up; warm_up()"


def pytest_xdist_auto_num_workers():
    """One more than there are cores, as many tests wait. More would only start more browsers and servers."""
    from voterdash.analysis.costs import available_cores

    return int(os.environ.get("PYTEST_XDIST_AUTO_NUM_WORKERS", min(available_cores() + 1, 6)))


def pytest_xdist_setupnodes(config):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, on cores that other workers need
    if config.args_source == config.ArgsSource.TESTPATHS:  # or else each worker and server would compile the kernels
        subprocess.run([sys.executable, "-c", WARM_UP], cwd=config.rootpath, check=False)
        compileall.compile_dir(config.rootpath / "voterdash", quiet=1)  # for machines that set PYTHONDONTWRITEBYTECODE


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.name != "test_packaging.py")  # the longest must not be left for last
