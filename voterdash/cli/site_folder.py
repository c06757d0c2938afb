"""The folder of a course's site, which tells its own files from those that someone has made or edited.

Each file ends in a seal, with digests of what it was made from and of its content. So the folder needs no list of its
files, which a kill could leave out of date. In a script, too, a line that begins with <!-- is a comment.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from ..version import VERSION
from ..writing import remove_drafts, write_atomically

_SEAL = "\n<!-- voterdash site {} {} -->\n"
_SEALED = re.compile(rb"(.*)\n<!-- voterdash site (\w+) (\w+) -->\n", re.DOTALL)


class SiteFolder:
    """Raises ValueError at once if a file of one of these `names` is a user's, unless `overwrite`."""

    def __init__(self, folder: Path, names: Sequence[str], overwrite: bool) -> None:
        self._folder, self._paths, self._overwrite = folder, [folder / name for name in names], overwrite
        self.conflicts: list[str] = []  # a sentence on each file that has appeared since then
        if foreign := [str(path) for path in self._paths if path.exists() and not self._may_replace(path)]:
            raise ValueError(
                f"This command did not write {', '.join(foreign)}, or someone has made changes there. "
                "Choose another --out, or add --overwrite."
            )
        for path in self._paths:
            remove_drafts(path)

    @property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self._paths if path.exists())

    def is_up_to_date(self, name: str, source: str) -> bool:
        """Whether this release wrote the file from this `source`, which is all that its content depends on."""
        return not self._overwrite and _sealed_source(self._folder / name) == _digest_of_source(source)

    def write(self, name: str, content: bytes, source: str = "") -> None:
        path, seal = self._folder / name, _SEAL.format(_digest_of_source(source), _digest(content))
        path.parent.mkdir(parents=True, exist_ok=True)
        if (written := write_atomically(path, content + seal.encode(), self._may_replace)) != path:
            self.conflicts.append(f"{path} has appeared meanwhile, and is left as it is. The site's is {written.name}.")

    def _may_replace(self, path: Path) -> bool:
        return path.is_file() and (self._overwrite or bool(_sealed_source(path)))


def _sealed_source(path: Path) -> str:
    """The digest of what a file of the site was made from. Empty if there is no such file, or it has been edited."""
    sealed = path.is_file() and _SEALED.fullmatch(_with_plain_line_ends(path.read_bytes()))
    return sealed[2].decode() if sealed and sealed[3].decode() == _digest(sealed[1]) else ""


def _digest_of_source(source: str) -> str:
    return _digest(f"{VERSION} {source}".encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(_with_plain_line_ends(content)).hexdigest()[:16]


def _with_plain_line_ends(content: bytes) -> bytes:
    """The content as it was before git changed its line ends, as git does on Windows."""
    return content.replace(b"\r\n", b"\n")
