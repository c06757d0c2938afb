"""Unpacking gzip and zip within the limit, and choosing among the parts of an archive or a workbook."""

from __future__ import annotations

import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from ..link_list import LinkList, quoted
from ..options import AmbiguousFile, NoLinksSeen, ReadOptions
from ..tidy import summary, tidy
from .source import Preview, Source, check_bytes, read_up_to

OF_LINKS = re.compile(r"edge|link|\bties\b|^out\.", re.I)  # in the name of a file or a sheet

_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, BadZipFile, zlib.error, lzma.LZMAError)
_MOST_FILES = 10_000
_MOST_TRIED = 8
_BESIDE_THE_DATA = re.compile(r"(^|/)(\.|__MACOSX)|/$|\.(html?|md|pdf|png|jpe?g)$", re.I)

Read = Callable[[str, Source], LinkList]  # lists the part of that name


def gunzip(content: bytes, source: Source) -> bytes:
    try:
        content = read_up_to(gzip.GzipFile(fileobj=io.BytesIO(content)), source.most_bytes)
    except _DAMAGE as error:
        raise ValueError(f"{source.name} is a damaged gzip file: {error}.") from None
    check_bytes(len(content), f"{source.name}, unpacked,", source.most_bytes)
    return content


def open_zip(content: bytes, source: Source) -> ZipFile:
    """Open an archive whose declared sizes are within the limit. `ZipFile` unpacks no more than those."""
    if content.count(b"PK\x01\x02") > _MOST_FILES:
        raise ValueError(f"{source.name} holds more than {_MOST_FILES} files. Unpack it, and give that of the links.")
    try:
        archive = ZipFile(io.BytesIO(content))
    except _DAMAGE as error:
        raise ValueError(f"{source.name} is a damaged workbook or zip archive: {error}.") from None
    check_bytes(sum(file.file_size for file in archive.filelist), f"{source.name}, unpacked,", source.most_bytes)
    for file in archive.filelist:  # other methods unpack without a bound before the size is looked at
        if file.flag_bits & 1 or file.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError(f"{source.name} has a password, or is packed in an unusual way. Unpack it first.")
    return archive


def zipped_files(archive: ZipFile, source: Source) -> list[str]:
    """The names of the files in an archive that may hold a network."""
    names = archive.namelist()
    if {"content.xml", "[Content_Types].xml", "Index/Document.iwa"} & set(names):
        raise ValueError(f"{source.name} is an office document, but no .xlsx workbook. Save it as .xlsx or CSV.")
    return [name for name in names if not _BESIDE_THE_DATA.search(name)]


def unzip(archive: ZipFile, name: str, source: Source, most_bytes: int) -> bytes:
    """Up to `most_bytes` of one file."""
    try:
        with archive.open(name) as file:
            return file.read(most_bytes) if most_bytes < 2**20 else read_up_to(file, most_bytes)
    except _DAMAGE as error:
        raise ValueError(f"{source.name} is a damaged workbook or zip archive: {error}.") from None


def choose_part(kind: str, tiers: list[list[str]], read: Read, source: Source) -> LinkList:
    """Read the sheet or file that the user chose, or else the only one that holds a network.

    `tiers` has names, the likeliest first. A tier is tried if none before it holds a network, and the last has all.
    """
    names = tiers[-1]
    source.preview.sheets = names[:50]
    if (wanted := source.options.sheet) is not None:
        found = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()]
        if not found:
            known = ", ".join(map(quoted, names[:20]))
            raise ValueError(f"{source.name} has no {kind} {quoted(wanted)}. It has {known}.")
        name = found[0]
    elif names:
        name = _likeliest(kind, tiers, read, source)
    else:
        raise ValueError(f"{source.name} has no {kind} with a network in it.")
    source.preview.sheet = name
    listed = read(name, replace(source, name=f"{source.name}, {kind} {quoted(name)}"))
    return listed.noting(f"Read the {kind} {quoted(name)}." if kind == "file" or len(names) > 1 else "")


def _likeliest(kind: str, tiers: list[list[str]], read: Read, source: Source) -> str:
    """The name of the one part that holds a network. Raises `AmbiguousFile` if several do."""
    tiers = list(filter(None, tiers))
    if len(tiers[0]) == 1:
        return tiers[0][0]
    held = cache(lambda name: _network_in(name, read, source))
    found = next(filter(None, (list(filter(held, tier[:_MOST_TRIED])) for tier in tiers)), tiers[0])
    if len(found) == 1 and len(tiers[0]) <= _MOST_TRIED:
        return found[0]
    raise AmbiguousFile(
        f"{source.name} has several {kind}s that may hold the network.",
        [(f"The {kind} {quoted(name)}{held(name)}", {"sheet": name}) for name in found[:_MOST_TRIED]],
    )


def _network_in(name: str, read: Read, source: Source) -> str:
    """What a part holds, in words that follow its name. Empty if that is no network."""
    plain = ReadOptions(directed=False, keep_negative=True, encoding=source.options.encoding)
    try:
        return f": {summary(tidy(read(name, replace(source, options=plain, preview=Preview())), name, plain))}"
    except AmbiguousFile as question:
        return "" if isinstance(question, NoLinksSeen) else ", which can be read in several ways"
    except ValueError:
        return ""
