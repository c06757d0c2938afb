"""A file's bytes as text. It is decoded piece by piece, so that a file over the limits is refused in little memory."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from ..link_list import check_size

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WINDOWS_LETTERS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}
_PIECE = 2**18  # characters
_LONGEST_LINE = 10**7
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')


class Text:
    """With plain line ends, whatever the file's are."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name = content, name
        self._encoding = next(filter(self._decodes, _encodings(content)), "")
        # A wrong guess spoils how names look, but not which of them are the same.
        self.note = (
            "" if self._encoding else "It is not in UTF-8, so names were read as Western European (Windows-1252)."
        )
        self.opening = next(self.pieces(), "")[:20_000]

    def pieces(self) -> Iterator[str]:
        """Each ends with a line, unless that line is very long."""
        file = io.TextIOWrapper(io.BytesIO(self.content), self._encoding or "latin-1")
        while piece := file.read(_PIECE) + file.readline(_LONGEST_LINE):
            if "\0" in piece:
                raise ValueError(f"{self.name} is not a text file. Save the network as CSV or GraphML.")
            piece = piece.replace("\ufeff", "").rstrip("\x1a")
            if "```" in piece:  # the fence of a file that was copied from Markdown
                piece = re.sub(r"(?m)^```\w*$", "", piece)
            yield piece if self._encoding else piece.translate(_WINDOWS_LETTERS)

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(map(self.lines_of, self.pieces()))

    def check_count(self, mark: str, spare: int = 0) -> None:
        """Refuse at once a text that has more links than the limit, where each has `mark`."""
        check_size(self.content.count(mark.encode()) - spare, self.name)

    def check_lines(self, spare: int) -> None:
        """The same where each link has a line, and `spare` lines hold something else."""
        count = -spare
        for lines in map(self.lines_of, self.pieces()):
            check_size(count := count + len(lines) - lines.count(""), self.name)

    def lines_of(self, piece: str) -> list[str]:
        if len(piece) > _LONGEST_LINE and not piece.endswith("\n"):
            raise ValueError(f"{self.name} has a line of more than {_LONGEST_LINE} characters, which is the limit.")
        return piece.removesuffix("\n").split("\n")

    def _decodes(self, encoding: str) -> bool:
        try:
            file = io.TextIOWrapper(io.BytesIO(self.content), encoding, newline="")
            while file.read(_PIECE):
                pass
        except (UnicodeError, LookupError):
            return False
        return True


def cells_between_spaces(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)] if '"' in line else line.split()


def _encodings(content: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)]:
        return marked
    opening = content[:400]
    if 8 * opening.count(0) > len(opening):
        return ["utf-16-be" if opening[::2].count(0) > opening[1::2].count(0) else "utf-16-le"]
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", opening, re.I)
    return [declared[1].decode(), "utf-8"] if declared else ["utf-8"]
