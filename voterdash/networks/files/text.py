"""A file's bytes as text. It is decoded piece by piece, so that a file over the limits is refused in little memory."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import chain

import chardet

from ..link_list import check_size

# What spreadsheets write. Each further one would make a short list of names likelier to be taken for it.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8 with a mark",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16 LE",
    "utf-16-be": "UTF-16 BE",
    "utf-32": "UTF-32",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Simplified Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}

_JUDGED_BYTES = 2 * 10**7  # for the encoding, which takes a copy of them
_PIECE = 2**18  # characters
_LONGEST_LINE = 10**7
_SPACED_CELL = re.compile(r'"([^"]*)"|(\([^()]*\)(?!\S)|\{[^{}]*\}(?!\S)|\S+)')


def encoding_of(content: bytes) -> str:
    """The name of the codec that most likely wrote these bytes. XML may declare any."""
    allowed = None if content.startswith(b"<?xml") else ["ascii", *ENCODINGS]
    found = chardet.detect(content, max_bytes=_JUDGED_BYTES, include_encodings=allowed, compat_names=False)
    return "utf-8" if found["encoding"] in ("ascii", None) else str(found["encoding"])


class Text:
    """The text of a file, with plain line ends, whatever the file's are."""

    def __init__(self, content: bytes, name: str, encoding: str | None = None) -> None:
        self.content, self.name, self.encoding = content, name, encoding or encoding_of(content)
        self.note = ""
        if not encoding and not self.encoding.startswith("utf"):
            script = f" ({ENCODINGS[self.encoding]})" if self.encoding in ENCODINGS else ""
            self.note = f"It was read as {self.encoding}{script}. If names look wrong, give its encoding."

    def opening(self) -> str:
        """The first lines, from which the format is told."""
        return next(self.pieces(), "")[:20_000]

    def pieces(self) -> Iterator[str]:
        """The text in pieces. Each ends with a line, unless that line is very long."""
        file = io.TextIOWrapper(io.BytesIO(self.content), self.encoding)
        try:
            while piece := file.read(_PIECE) + file.readline(_LONGEST_LINE):
                if "\0" in piece:
                    raise UnicodeError
                if "```" in piece:  # the fence of a file that was copied from Markdown
                    piece = re.sub(r"(?m)^```\w*$", "", piece)
                yield piece.replace("\ufeff", "").rstrip("\x1a")
        except UnicodeError:
            raise ValueError(
                f"{self.name} is not a text file in {self.encoding}. Give its encoding, or save the network as CSV."
            ) from None

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(map(self._lines_of, self.pieces()))

    def check_count(self, mark: str, spare: int = 0) -> None:
        """Refuse at once a text that has more links than the limit, where each link has `mark`."""
        check_size(self.content.count(mark.encode()) - spare, self.name)

    def check_lines(self, spare: int) -> None:
        """Refuse at once a text that has more links than the limit, where all but `spare` lines hold a link."""
        count = -spare
        for lines in map(self._lines_of, self.pieces()):
            check_size(count := count + len(lines) - lines.count(""), self.name)

    def _lines_of(self, piece: str) -> list[str]:
        if len(piece) > _LONGEST_LINE and not piece.endswith("\n"):
            raise ValueError(f"{self.name} has a line of more than {_LONGEST_LINE} characters, which is the limit.")
        return piece.removesuffix("\n").split("\n")


def cells_between_spaces(line: str) -> list[str]:
    """Split a line at white space, but not within quotation marks or the tuples and dicts that networkx writes."""
    if '"' in line or "(" in line or "{" in line:
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return line.split()
