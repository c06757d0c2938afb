"""The sheets of an .xlsx workbook, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from ....text.wording import counted
from ...link_list import LinkList
from ...options import AmbiguousFile
from ..archives import OF_LINKS, choose_part, unzip
from ..cells import NO_VALUE
from ..source import Source
from .choice import list_table
from .table import Row, Table

# openpyxl holds a row, and any part but a sheet, as objects of some hundred bytes for each XML element.
_MOST_ELEMENTS = 3 * 10**6
_MOST_OTHER_ELEMENTS = 2 * 10**5
_MOST_BYTES = 10**8
_MOST_ROWS = 2**20  # as in Excel
_MOST_CELLS = 10**7  # with the empty ones
_CELLS = re.compile(r"worksheets/|sharedStrings|calcChain|pivotCache", re.I)
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="(?:1|true)"')
_FORMULA_WITHOUT_VALUE = re.compile(  # one that gives an empty text has the type "str"
    rb'<c (?![^<>]*t="str")(?=[^<>]*\br="([A-Z]{1,3}\d{1,7})")[^<>]*+><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def list_workbook(content: bytes, archive: ZipFile, source: Source) -> LinkList:
    from openpyxl.reader.excel import ExcelReader  # slow to import

    if b"purl.oclc.org/ooxml" in unzip(archive, "xl/workbook.xml", source, 10**4):
        raise ValueError(
            f"{source.name} is in Strict Open XML, which is not read. Save it as an Excel Workbook or CSV."
        )
    _check_parts(archive, source)
    with _damage_named(source):
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        paths = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    sheets = {sheet.title: sheet for sheet in reader.wb.worksheets}

    def list_sheet(name: str, part: Source) -> LinkList:
        part = part if len(sheets) > 1 else replace(part, name=source.name)
        # openpyxl's quick reader shows neither which rows are hidden, nor which empty cells have a formula.
        xml = unzip(archive, paths[name], source, source.most_bytes)
        formulas = {cell.decode() for cell in _FORMULA_WITHOUT_VALUE.findall(xml)}
        with _damage_named(source):
            rows = list(_rows(sheets[name], formulas, source))
        try:
            listed = list_table([Table.of(rows)], part)
        except ValueError as error:
            if formulas and (NO_VALUE in str(error) or type(error) is not AmbiguousFile):
                raise ValueError(f"{part.name}: {_describe_formulas(formulas)}") from None
            raise
        hidden = len(_HIDDEN_ROW.findall(xml))
        return listed.noting(
            f"It has {counted(hidden, 'hidden row')}, read like the others." if hidden else "",
            _describe_formulas(formulas) if formulas else "",
        )

    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    return choose_part("sheet", [list(filter(OF_LINKS.search, visible)), visible, list(sheets)], list_sheet, source)


def _describe_formulas(cells: set[str]) -> str:
    return (
        f"No value is stored for the formula in {counted(len(cells), 'cell')}, such as {min(cells)}. "
        "To compute the values, open the workbook in a spreadsheet program and save it."
    )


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
    """Turn whatever openpyxl raises for a broken part into one message, and silence its warnings about styles."""
    warnings.filterwarnings("ignore", module=r"openpyxl\.")
    try:
        yield
    except (_TooLarge, MemoryError, CancelledError):
        raise
    except Exception as error:
        raise ValueError(f"{source.name} is a damaged workbook ({error}). Save it again, or as CSV.") from None


def _rows(sheet: Any, formulas: set[str], source: Source) -> Iterator[Row]:
    """The rows that are not empty. `formulas` has the cells, as A1, for which no value is stored."""
    from openpyxl.utils import escape, get_column_letter

    sheet.reset_dimensions()  # which some programs declare wrongly
    count = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if (count := count + len(values)) > _MOST_CELLS or number > _MOST_ROWS:
            raise _TooLarge(source)
        source.check_wanted()
        # A workbook stores a carriage return as _x000D_, which openpyxl leaves in place.
        cells = ["" if value is None else str(value) for value in values]
        cells = [re.sub("\r\n?", "\n", escape.unescape(cell)) if "_x00" in cell else cell for cell in cells]
        if formulas:
            cells = [NO_VALUE if f"{get_column_letter(n)}{number}" in formulas else c for n, c in enumerate(cells, 1)]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells and not (source.options.comments is not False and re.match(r"[#%] ", cells[0])):
            yield number, cells
