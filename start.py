"""Sets voterdash up in a virtual environment of its own, and runs it. Needs only Python 3.11 or later.

python start.py                 open the dashboard
python start.py test            run ruff, mypy and the tests; further arguments go to pytest, such as -n 0 for serial
python start.py test --all      the same, with the long calibrations and the further browsers
python start.py figure 1 ...    any other voterdash command
"""

import hashlib
import importlib.util
import os
import platform
import signal
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / os.environ.get("VOTERDASH_VENV", ".venv")
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def suitable_python() -> str:
    """The Pythons for which numba has a wheel on this computer, if the one in use is not among them."""
    machine = platform.machine().lower()
    if sys.platform == "darwin" and machine == "x86_64" and sys.version_info >= (3, 14):
        return "Python 3.11, 3.12 or 3.13"
    if sys.platform == "win32" and "arm64" in sysconfig.get_platform() and sys.version_info < (3, 12):
        return "Python 3.12 or later"
    return ""


def set_up(extras: str) -> None:
    """Install, unless the same requirements were installed for the same folder before."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")) + bytes(ROOT)
    receipt = ENVIRONMENT / f"installed{extras}-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if receipt.exists() and Path(PYTHON).exists():
        return
    if needed := suitable_python():
        sys.exit(f"voterdash needs numba, which on this computer needs {needed}. Run start.py with that.")
    # Debian and Ubuntu leave out ensurepip. Their own pip can still fill an environment from outside.
    own_pip = importlib.util.find_spec("ensurepip") is not None
    if not own_pip and not importlib.util.find_spec("pip"):
        sys.exit("This Python has neither pip nor ensurepip. On Debian or Ubuntu: sudo apt install python3-venv")
    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", flush=True)
    venv.create(ENVIRONMENT, with_pip=own_pip, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip"] if own_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    # An older wheel is better than a newer release that needs a compiler.
    if subprocess.call([*pip, "install", "--quiet", "--prefer-binary", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed: see pip's message above.")
    receipt.touch()


def run(*arguments: str, folder: "Path | None" = None) -> int:
    process = subprocess.Popen([PYTHON, "-m", *arguments], cwd=folder)
    signal.signal(signal.SIGTERM, lambda _number, _frame: process.terminate())
    try:
        return process.wait()
    except KeyboardInterrupt:  # it got the Ctrl-C too, and is stopping
        return process.wait()


def test(arguments: "list[str]") -> int:
    """The tests run in parallel. ruff and mypy run beside them, and report last."""
    with tempfile.TemporaryFile() as report:
        checks = [
            subprocess.Popen([PYTHON, "-m", *check], cwd=ROOT, stdout=report, stderr=report)
            for check in (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
        ]
        codes = [run("pytest", "-n", "auto", *arguments, folder=ROOT), *(check.wait() for check in checks)]
        report.seek(0)
        sys.stdout.buffer.write(report.read())
    return max(map(abs, codes))


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"voterdash needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        return test(arguments[1:])
    set_up("")
    has_command = arguments and not arguments[0].startswith("-")
    return run("voterdash", *(arguments if has_command else ["serve", *arguments]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
