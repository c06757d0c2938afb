"""A file's bytes as text. It is decoded piece by piece, so that a file over the limits is refused in little memory."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain

import chardet

from ..link_list import check_size, quoted
from ..options import AmbiguousFile
from .source import Source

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
    "iso8859-2": "Latin-2",
    "mac-roman": "Mac Roman",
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

_JUDGED_BYTES = 2 * 10**7  # that chardet must be able to decode. Its statistics see the first 16 kB.
_CLOSE = 0.5  # of the best encoding's confidence. In short lists of names, the right one had at least 0.58.
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
_PIECE = 2**18  # characters
_LONGEST_LINE = 10**7
_SPACED_CELL = re.compile(r'"([^"]*)"|(\([^()]*\)(?!\S)|\{[^{}]*\}(?!\S)|\S+)')


def encoding_of(content: bytes) -> str:
    """The name of the codec that most likely wrote these bytes."""
    return _likely_encodings(content)[0]


def _likely_encodings(content: bytes) -> list[str]:
    """The codec that most likely wrote these bytes, and its close runners-up. XML may declare any."""
    is_xml = content.startswith(b"<?xml")
    accent = None if is_xml or content.isascii() else _BEYOND_ASCII.search(content)
    # The statistics must see some accents. A multiple of 4 does not cut a character of UTF-16 or UTF-32.
    start = accent.start() // 4 * 4 - 40 if accent and accent.start() > 4000 else 0
    allowed = None if is_xml else ["ascii", *ENCODINGS]
    judged = content[start : start + _JUDGED_BYTES + 1]
    found = chardet.detect_all(judged, True, max_bytes=_JUDGED_BYTES, include_encodings=allowed, compat_names=False)
    close = [each["encoding"] for each in found if each["confidence"] >= _CLOSE * found[0]["confidence"]]
    return ["utf-8" if encoding in ("ascii", None) else str(encoding) for encoding in close]


class Text:
    """The text of a file, with plain line ends, whatever the file's are."""

    def __init__(self, content: bytes, source: Source) -> None:
        self.content, self.name, self._check_wanted = content, source.name, source.check_wanted
        given = source.options.encoding
        self.encoding, *self._runners_up = [given] if given else _likely_encodings(content)
        self.note = ""
        if not given and not self.encoding.startswith("utf"):
            self.note = f"It was read as {_in_words(self.encoding)}. If names look wrong, give its encoding."

    def check_spelling(self, names: Sequence[str]) -> None:
        """Raise `AmbiguousFile` unless the likely encodings spell all of the nodes' names alike."""
        if not (self.note and self._runners_up):
            return
        accented = [name.encode(self.encoding, "ignore") for name in names if not name.isascii()]
        spellings: dict[tuple[str, ...], list[str]] = {}
        for encoding in self.encoding, *self._runners_up:
            spellings.setdefault(tuple(name.decode(encoding, "replace") for name in accented), []).append(encoding)
        if len(spellings) > 1:
            differing = sorted(zip(*spellings, strict=True), key=lambda ways: -len(set(ways)))
            shown = [ways for ways in differing[:3] if len(set(ways)) > 1]
            usual = [next((each for each in ENCODINGS if each in alike), alike[0]) for alike in spellings.values()]
            choices = [
                (f"{', '.join(quoted(ways[n]) for ways in shown)}, in {_in_words(encoding)}", {"encoding": encoding})
                for n, encoding in enumerate(usual)
            ]
            raise AmbiguousFile(f"{self.name} does not say how its letters are encoded. Which spelling?", choices)

    def opening(self) -> str:
        """The first lines, from which the format is told."""
        return next(self.pieces(), "")[:20_000]

    def pieces(self) -> Iterator[str]:
        """The text in pieces. Each ends with a line, unless that line is very long."""
        file = io.TextIOWrapper(io.BytesIO(self.content), self.encoding)
        try:
            while piece := file.read(_PIECE) + file.readline(_LONGEST_LINE):
                self._check_wanted()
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


def _in_words(encoding: str) -> str:
    return f"{encoding} ({ENCODINGS[encoding]})" if encoding in ENCODINGS else encoding


def cells_between_spaces(line: str) -> list[str]:
    """Split a line at white space, but not within quotation marks or the tuples and dicts that networkx writes."""
    if '"' in line or "(" in line or "{" in line:
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return line.split()
