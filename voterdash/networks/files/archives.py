"""Unpacking gzip and zip within the limit, and choosing among the parts of an archive or a workbook."""

from __future__ import annotations

import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from ..link_list import LinkList, quoted
from ..options import AmbiguousFile, ReadOptions
from ..tidy import tidy
from .source import Preview, Source, check_bytes, read_up_to

_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, BadZipFile, zlib.error, lzma.LZMAError)
_MOST_FILES = 10_000
_MOST_TRIED = 8
_BESIDE_THE_DATA = re.compile(r"(^|/)(\.|__MACOSX|read_?me|licen[cs]e|citation)|/$|\.(html?|md|pdf|png|jpe?g)$", re.I)
_OF_LINKS = re.compile(r"edge|link|\bties\b|^out\.", re.I)


def gunzip(content: bytes, source: Source) -> bytes:
    try:
        content = read_up_to(gzip.GzipFile(fileobj=io.BytesIO(content)), source.most_bytes)
    except _DAMAGE as error:
        raise ValueError(f"{source.name} is a damaged gzip file: {error}.") from None
    check_bytes(len(content), f"{source.name}, unpacked,", source.most_bytes)
    return content


def open_zip(content: bytes, source: Source) -> ZipFile:
    """`ZipFile` unpacks no more than the sizes that the archive declares, so those are checked."""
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
    """Those that may hold a network."""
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


def choose_part(
    kind: str, names: list[str], likeliest: list[str], read: Callable[[str, Source], LinkList], source: Source
) -> LinkList:
    """Read the sheet or file that the user chose, or else the only one that holds a network."""
    source.preview.sheets = names[:50]
    if (wanted := source.options.sheet) is not None:
        found = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()][:1]
        if not found:
            known = ", ".join(map(quoted, names[:20]))
            raise ValueError(f"{source.name} has no {kind} {quoted(wanted)}. It has {known}.")
    else:
        found = likeliest or [name for name in names if _OF_LINKS.search(name.rpartition("/")[2])] or names
        if 1 < len(found) <= _MOST_TRIED:
            found = [name for name in found if _may_be_a_network(name, read, source)] or found
    if not found:
        raise ValueError(f"{source.name} has no {kind} with a network in it.")
    if len(found) > 1:
        choices = [(f"The {kind} {quoted(name)}", {"sheet": name}) for name in found[:_MOST_TRIED]]
        raise AmbiguousFile(f"{source.name} has {len(found)} {kind}s that may hold the network.", choices)
    name = source.preview.sheet = found[0]
    part = replace(source, name=f"{source.name}, {kind} {quoted(name)}")
    return read(name, part).noting(f"Read the {kind} {quoted(name)}." * (kind == "file" or len(names) > 1))


def _may_be_a_network(name: str, read: Callable[[str, Source], LinkList], source: Source) -> bool:
    plain = ReadOptions(directed=False, part="largest")
    with suppress(ValueError):
        try:
            return bool(tidy(read(name, replace(source, options=plain, preview=Preview())), name, plain))
        except AmbiguousFile as question:
            return "a list of nodes" not in question.doubt
    return False
