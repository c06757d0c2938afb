"""Python programs in processes of their own.

Importing the libraries takes a server or a Dask worker longer than most tests then use it. So a `Template` imports them
once for all of pytest's workers, and forks. Without one, as off Linux and in the benchmarks, programs start afresh.
"""

import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CAN_FORK = sys.platform == "linux"
# Two, as Dask mutes Bokeh's log, and as some of its workers are to import another voterdash.
PRELOADS = {
    "server": "import voterdash.cli; from voterdash.serving.server import warm_up; warm_up()",
    "dask": "import distributed.cli.dask_scheduler, distributed.cli.dask_worker, numba, param",
}


def start(module, *arguments, template=None, prelude="", folder=ROOT, environment=None, log=os.devnull):
    """As `python -m module`, after the code in `prelude`. Its output goes to the file `log`."""
    arguments = list(map(str, arguments))
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (environment or {})  # an app in another folder needs it
    code = f"{prelude}\nimport runpy; runpy.run_module({module!r}, run_name='__main__', alter_sys=True)"
    if address := os.environ.get(f"TEMPLATE_{template}"):
        return Forked(address, (code, arguments, folder, environment, log))
    with Path(log).open("a") as output:
        command = [sys.executable, *(("-c", code) if prelude else ("-m", module)), *arguments]
        return subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)


class Template:
    """It ends with this process, whose later children find it by their environment."""

    def __init__(self, name):
        self._folder = tempfile.TemporaryDirectory()
        address = os.environ[f"TEMPLATE_{name}"] = f"{self._folder.name}/socket"
        command = [sys.executable, "-P", __file__, name, address]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        self._process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, **pipes)

    def wait_until_ready(self):
        if not self._process.stdout.closed:
            with self._process.stdout as output:
                printed = output.read()
            assert Path(self._folder.name, "socket").exists(), printed

    def close(self):
        self._process.stdin.close()
        self._process.wait()
        self._folder.cleanup()


class Forked:
    """The part of `subprocess.Popen` that the tests use."""

    def __init__(self, address, request):
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(address)
            self._watcher = Connection(client.detach())
        self._watcher.send(request)
        self.pid, self.returncode = self._watcher.recv(), None

    def poll(self, seconds=0):
        if self.returncode is None and self._watcher.poll(seconds):
            with self._watcher:
                self.returncode = self._watcher.recv()
        return self.returncode

    def wait(self, timeout=None):
        if self.poll(timeout) is None:
            raise TimeoutError(f"process {self.pid} has not ended")
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _fork_on_request(address):
    """Returns only in a new program's process. Its parent stays behind, to report how it ends."""
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        _write_to(os.devnull)  # the end of the output says that it is ready
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            client = Connection(listener.accept()[0].detach())
            if not os.fork():
                break
            client.close()
        else:
            os._exit(0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with client:
        request = client.recv()
        if not (pid := os.fork()):
            return request
        try:
            client.send(pid)
            client.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        finally:
            os._exit(0)


def _write_to(log):
    with Path(log).open("a") as output:
        for stream in sys.stdout, sys.stderr:
            stream.flush()
            os.dup2(output.fileno(), stream.fileno())


if __name__ == "__main__":
    exec(PRELOADS[sys.argv[1]], {})
    code, sys.argv[1:], folder, environment, log = _fork_on_request(sys.argv[2])
    _write_to(log)
    os.chdir(folder)
    os.environ.update(environment)
    sys.path.insert(0, str(folder))
    exec(code, {})
