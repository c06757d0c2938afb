"""A real server on loopback and a real Chromium, for the tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from tests.programs import Forked, start

NO_CHROMIUM = "No Chromium found: put it on PATH, or set VOTERDASH_CHROMIUM to its executable."
UNWANTED_FEATURES = (
    # Chromium would load its address bar, itself a web page, for every context. That takes over a second of CPU time.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,"
    # This list replaces Playwright's own.
    "AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,LensOverlay,"
    "HttpsFirstBalancedModeAutoEnable,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,"
    "PreconnectToSearch,ThirdPartyStoragePartitioning,Translate"
)

MOCK_NETWORKS = {"192.168.1.20": "Wi-Fi", "192.168.56.1": "VirtualBox Host-Only Network"}
ON_MOCK_NETWORKS = f"from voterdash.serving import server; server.local_addresses = lambda: {MOCK_NETWORKS}"


@dataclass
class Site:
    port: int
    process: subprocess.Popen | Forked
    log_file: Path
    app: str = "app"

    @property
    def url(self):
        return f"http://localhost:{self.port}/{self.app}"

    def serving(self, app):
        """Another of its apps."""
        return replace(self, app=app)

    @property
    def presenter_url(self):
        for _ in range(100):  # the port opens just before it is printed
            if found := re.search(r"Present at (\S+)", self.log()):
                return found[1]
            time.sleep(0.1)
        raise TimeoutError("the server printed no link to present at")

    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="replace")

    def complaints(self):
        return re.findall(r"^.*(?:Traceback|Error|Exception|Warning|Failed).*$", self.log(), re.I | re.M)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, process, host="127.0.0.1"):
    for _ in range(1200):
        assert process.poll() is None, "the server stopped"
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as client:
            if client.connect_ex((host, port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError(f"nothing listens on port {port}")


@contextmanager
def running_server(*options, panel=False, port=None, apps=(), fresh=False, prelude="", **where):
    """A `fresh` one does its own imports and first-time work. The other options are those of `programs.start`."""
    port = port or free_port()
    program = ("voterdash", "serve", "--no-browser")
    if panel:
        program = "panel", "serve", "app.py", *apps, "--address", "127.0.0.1"
    elif "--classroom" in options:
        prelude += f"\n{ON_MOCK_NETWORKS}"
    with tempfile.TemporaryDirectory() as scratch:
        (log := Path(scratch, "log")).touch()
        template = None if fresh else "server"
        process = start(*program, "--port", port, *options, template=template, prelude=prelude, log=log, **where)
        try:
            wait_for_port(port, process, "::1" if "::1" in options else "127.0.0.1")
            yield Site(port, process, log)
        finally:
            process.kill()
            process.wait()


def find_chromium(*preferred):
    usual = "chromium", "chromium-browser", "google-chrome", "chrome"
    names = os.environ.get("VOTERDASH_CHROMIUM", ""), *preferred, *usual
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def launch(playwright, executable):
    if not executable:
        raise RuntimeError(NO_CHROMIUM)
    flags = ["--disable-gpu", "--disable-quic", "--process-per-site", f"--disable-features={UNWANTED_FEATURES}"]
    return playwright.chromium.launch(executable_path=executable, args=flags)


def evaluate(page, script, argument=None, seconds=90):
    """As `page.evaluate`, which would wait for ever for a page that hangs, or for a promise that is never kept."""
    wrapped = f"async (argument) => [await ({script})(argument)]"
    return page.wait_for_function(wrapped, arg=argument, timeout=1000 * seconds).json_value()[0]
