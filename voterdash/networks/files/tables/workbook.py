"""The sheets of an .xlsx workbook, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from ...link_list import LinkList
from ..archives import choose_part, unzip
from ..source import Source
from .links import list_table
from .table import Row, Table

# openpyxl holds a row, and any part but a sheet, as objects of some hundred bytes for each XML element.
_MOST_ELEMENTS = 3 * 10**6
_MOST_OTHER_ELEMENTS = 2 * 10**5
_MOST_BYTES = 10**8
_MOST_ROWS = 2**20  # as in Excel
_MOST_CELLS = 10**7  # with the empty ones
_CELLS = re.compile(r"worksheets/|sharedStrings|calcChain|pivotCache", re.I)


def list_workbook(content: bytes, archive: ZipFile, source: Source) -> LinkList:
    import openpyxl  # slow to import

    _check_parts(archive, source)
    with _damage_named(source):
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}

    def list_sheet(name: str, part: Source) -> LinkList:
        with _damage_named(source):
            rows = list(_rows(sheets[name], source))
        return list_table(Table(rows.__iter__), part if len(sheets) > 1 else replace(part, name=source.name))

    return choose_part("sheet", list(sheets), [], list_sheet, source)


class _TooLarge(ValueError):
    def __init__(self, source: Source) -> None:
        super().__init__(f"{source.name} is larger than the limit for a workbook. Save the sheet of links as CSV.")


def _check_parts(archive: ZipFile, source: Source) -> None:
    if sum(file.file_size for file in archive.filelist) > _MOST_BYTES:
        raise _TooLarge(source)
    elements = 0
    for name in archive.namelist():
        part = unzip(archive, name, source, source.most_bytes).replace(b"\0", b"")  # which would hide UTF-16
        if b"<!ENTITY" in part:
            raise ValueError(f"{source.name} declares XML entities, which are not read. Save it again, or as CSV.")
        count = (part.count(b"<") - part.count(b"</")) * part.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
        if (elements := elements + count) > _MOST_ELEMENTS or (
            count > _MOST_OTHER_ELEMENTS and not _CELLS.search(name)
        ):
            raise _TooLarge(source)


@contextmanager
def _damage_named(source: Source) -> Iterator[None]:
    """openpyxl raises whatever a broken part leads to, and warns of styles and extensions that it does not know."""
    warnings.filterwarnings("ignore", module=r"openpyxl\.")
    try:
        yield
    except (_TooLarge, MemoryError):
        raise
    except Exception as error:
        raise ValueError(f"{source.name} is a damaged workbook ({error}). Save it again, or as CSV.") from None


def _rows(sheet: Any, source: Source) -> Iterator[Row]:
    sheet.reset_dimensions()  # which some programs declare wrongly
    count = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if (count := count + len(values)) > _MOST_CELLS or number > _MOST_ROWS:
            raise _TooLarge(source)
        cells = ["" if value is None else str(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells and not (source.options.comments is not False and re.match(r"[#%] ", cells[0])):
            yield number, cells
