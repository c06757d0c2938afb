import gc
import os
import signal
import subprocess
import sys
from collections import defaultdict

import pytest
from hypothesis import settings

from tests.programs import CAN_FORK, PRELOADS, Template

pytest.register_assert_rewrite("tests.checks")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

templates = []


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Also run the tests that are marked as long.")


def pytest_xdist_auto_num_workers():
    """One more than there are cores, as many tests wait. More would only start more browsers and servers."""
    from voterdash.analysis.costs import available_cores

    return int(os.environ.get("PYTEST_XDIST_AUTO_NUM_WORKERS", min(available_cores() + 1, 6)))


def pytest_xdist_setupnodes(config):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, on cores that other workers need
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process would compile the source and the tests again
    if config.args_source != config.ArgsSource.TESTPATHS:
        return
    if not CAN_FORK:
        subprocess.run([sys.executable, "-c", PRELOADS["server"]], cwd=config.rootpath, check=False)
        return
    for name in PRELOADS:
        templates.append(template := Template(name))
        config.add_cleanup(template.close)


def pytest_xdist_node_collection_finished():
    """The server's template compiles the kernels, which each worker would otherwise do for itself."""
    for template in templates:
        template.wait_until_ready()


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The libraries stay for good, so the garbage collector need never walk through them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--all"):
        long = _long_cases(items)
        config.hook.pytest_deselected(items=list(long))
        items[:] = [item for item in items if item not in long]


def _long_cases(items):
    """All cases of a test that is marked `long`. With `long(quick=3)`, three evenly spread ones are not."""
    by_test, long = defaultdict(list), set()
    for item in items:
        if item.get_closest_marker("long"):
            by_test[item.function].append(item)
    for cases in by_test.values():
        quick = cases[0].get_closest_marker("long").kwargs.get("quick", 0)
        long |= set(cases) - {cases[place * len(cases) // quick] for place in range(quick)}
    return long
