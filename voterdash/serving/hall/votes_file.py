"""The tallies on disk, so that they outlast the server."""

from __future__ import annotations

import contextlib
import itertools
import os
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ...writing import write_atomically


class VotesFile:
    """One lecture's file. It is made with the first vote, and replaces nothing but what it wrote itself."""

    def __init__(self, folder: Path) -> None:
        self._stem = f"votes-{datetime.now():%Y-%m-%d-%H%M%S}"
        self._folders = folder.absolute(), Path(tempfile.gettempdir())
        self.path = next(self._free_paths(), self._folders[0] / f"{self._stem}.csv")
        self._saved = b""

    def save(self, text: str) -> None:
        """Write the tallies.

        If the file was changed, or a spreadsheet has locked it, the tallies go on in a new one.
        """
        if (content := text.encode()) == self._saved:
            return
        with contextlib.suppress(OSError):
            if self._saved and self.path.read_bytes() == self._saved:
                write_atomically(self.path, content)
                self._saved = content
                return
        self._save_anew(content)

    def _save_anew(self, content: bytes) -> None:
        problem = OSError(f"neither {' nor '.join(map(str, self._folders))} can be written to")
        for path in self._free_paths():
            try:
                _create(path, content)
            except OSError as error:
                problem = error
                continue
            if path != self.path:
                print(f"{self.path} cannot be used, so the votes are now kept in {path}", flush=True)
            self.path, self._saved = path, content
            return
        raise problem

    def _free_paths(self) -> Iterator[Path]:
        """One in each folder that exists or can be made."""
        for folder in self._folders:
            nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), None)
            if nearest and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK):
                endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
                paths = (folder / f"{self._stem}{ending}.csv" for ending in endings)
                yield next(path for path in paths if not os.path.lexists(path))


def _create(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(exist_ok=False)  # another server may be after the same name
    try:
        write_atomically(path, content)
    except OSError:
        path.unlink()
        raise
