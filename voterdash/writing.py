"""Writing a file whole or not at all. An error names the file that was meant, and never its hidden draft."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

PARTIAL_FILES = ".*.partial"
# How network drives and mounted cloud folders say that they cannot lock or sync a file.
UNSUPPORTED = {errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL}


@contextmanager
def staged(path: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside `path` with all of `content` on the disk, ready to be renamed."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with _naming(path), partial.open("wb") as file:
            file.write(content)
            file.flush()
            try:
                os.fsync(file.fileno())
            except OSError as error:
                if error.errno not in UNSUPPORTED:
                    raise
        yield partial
    finally:
        with suppress(OSError):  # which would hide the error that matters
            partial.unlink()


def write_atomically(path: Path, content: bytes, may_replace: Callable[[Path], bool] = lambda _: True) -> Path:
    """Write a file whole or not at all: a kill or a full disk leaves the old file, or none.

    `may_replace` is asked at the last moment about a file that is in the way. If it says no, that file stays, and the
    content gets a free name beside it. Returns the path that was written.
    """
    with staged(path, content) as partial, _naming(path):
        return partial.replace(free_name(path, "new") if path.exists() and not may_replace(path) else path)


def remove_drafts(path: Path) -> None:
    """Remove what a killed process had written of this file."""
    for draft in path.parent.glob(PARTIAL_FILES):
        if draft.name.startswith(f".{path.name}."):
            draft.unlink(missing_ok=True)


def free_name(path: Path, tag: str) -> Path:
    """A path that is not taken: `a.new.csv` for `a.csv` and the tag `new`, or else `a.new-2.csv` and so on."""
    tags = chain([tag], (f"{tag}-{number}" for number in count(2)))
    names = (path.with_stem(f"{path.stem}.{each}") for each in tags)
    return next(name for name in names if not name.exists())


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
