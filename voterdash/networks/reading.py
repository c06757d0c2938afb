"""A network from a file or from networkx. A file's format is told by its content, whatever its name."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from .edge_lists import list_edges
from .formats import list_gml, list_pajek, list_xml
from .graph import Graph
from .tidy import Listing, list_networkx, tidy

MOST_BYTES = 500 * 10**6
KARATE, KARATE_CLUB = "karate", "Zachary's karate club"  # the sample's name in commands and links, and in full

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_FORMATS = (
    (re.compile(r"\A\s*<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", re.I), list_xml),
    (re.compile(r"^[ \t]*\*vertices\b", re.I | re.M), list_pajek),
    (re.compile(r'(^|")[ \t]*graph\s*\[', re.I | re.M), list_gml),
)
_READABLE = "an edge list (CSV, TSV or spaces), GraphML, GML, GEXF or Pajek"


class NodesLeftOut(UserWarning):
    """The network is not connected, and only its largest part is run."""


def read_network(network: str | PathLike[str] | Any, header: bool | None = None) -> Graph:
    """From a path or a networkx graph, with a warning if nodes are left out."""
    if isinstance(network, Graph):
        return network
    if isinstance(network, str | PathLike):
        graph = read_file(Path(network), header)
    elif (networkx := sys.modules.get("networkx")) and isinstance(network, networkx.Graph):
        graph = tidy(list_networkx(network), str(network.name) or "The graph")
    else:
        raise TypeError(f"A network must be a path or a networkx graph, not {type(network).__name__}.")
    if graph.left_out:
        warnings.warn(graph.account, NodesLeftOut, stacklevel=3)
    return graph


def read_file(path: Path, header: bool | None = None) -> Graph:
    path = path.expanduser()
    _check_bytes(path.stat().st_size, path.name, MOST_BYTES)
    with path.open("rb") as file:  # a pipe has no size, so the reading is bounded too
        return read_bytes(_up_to(file, MOST_BYTES), path.name, header=header)


def read_bytes(content: bytes, name: str, most_bytes: int = MOST_BYTES, header: bool | None = None) -> Graph:
    """Raises ValueError with the cause and the way out. `most_bytes` also bounds what a gzip file unpacks to."""
    _check_bytes(len(content), name, most_bytes)
    if content.startswith(b"\x1f\x8b"):
        try:
            content = _up_to(gzip.GzipFile(fileobj=io.BytesIO(content)), most_bytes)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"{name} is a damaged gzip file: {error}.") from None
        _check_bytes(len(content), f"{name}, unpacked,", most_bytes)
    text, notes = _decode(content, name)
    listing = _list(text, name, header)
    return tidy(listing._replace(notes=(*notes, *listing.notes)), name)


def karate_club() -> Graph:
    """Zachary's karate club, with its members numbered from 1 as in his paper."""
    import networkx  # slow to import

    listing = list_networkx(networkx.karate_club_graph())
    return tidy(listing._replace(names=[str(int(name) + 1) for name in listing.names]), KARATE_CLUB)


def _list(text: str, name: str, header: bool | None) -> Listing:
    opening = text[:20_000]
    for pattern, reader in _FORMATS:
        if pattern.search(opening):
            return reader(text, name)
    if re.match(r'\s*(\{\s*"|\[\s*[\[{]|(strict\s+)?(di)?graph\b[^\n,;]*\{)', opening):
        raise ValueError(f"{name} looks like JSON or DOT. Save it as {_READABLE}.")
    return list_edges(text, name, header)


def _decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{name} is a workbook or a zip archive. Unpack it, or save the sheet of links as CSV.")
    text, notes = None, []
    for encoding in _encodings(content):
        with suppress(UnicodeError, LookupError):
            text = content.decode(encoding)
            break
    if text is None:  # a wrong guess spoils how names look, but not which of them are the same
        text = content.decode("latin-1").translate(_WINDOWS_LETTERS)
        notes.append("It is not in UTF-8, so names were read as Western European (Windows-1252).")
    if "\0" in text:
        raise ValueError(f"{name} is not a text file. It must be {_READABLE}.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), tuple(notes)


_WINDOWS_LETTERS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}


def _encodings(content: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)]:
        return marked
    opening = content[:400]
    if 8 * opening.count(0) > len(opening):
        return ["utf-16-be" if opening[::2].count(0) > opening[1::2].count(0) else "utf-16-le"]
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", opening, re.I)
    return [declared[1].decode(), "utf-8"] if declared else ["utf-8"]


def _up_to(file: io.BufferedIOBase, most_bytes: int) -> bytes:
    """Everything, or else somewhat more than `most_bytes`."""
    content = io.BytesIO()
    while content.tell() <= most_bytes and (chunk := file.read(2**20)):
        content.write(chunk)
    return content.getvalue()


def _check_bytes(size: int, name: str, most_bytes: int) -> None:
    if size > most_bytes:
        raise ValueError(f"{name} is larger than {most_bytes / 1e6:g} MB, which is the limit.")
