"""What a cell of a table holds: a number, a date, a missing value or a name."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

SECOND_MODE = "′"  # follows the names of the second kind of node, where they could be taken for the first

ERROR_CELL = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!)")
MISSING = re.compile(r"n/?a|nan|null|none|-?inf(inity)?|[-?.]", re.I)

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d{1,3})?", re.I | re.A)
_DATE = re.compile(r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(?![.\d])|\d\d?:\d\d\b")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_POINTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def is_date(text: str) -> bool:
    return bool(_DATE.match(text))


def with_decimal_point(text: str, commas_are_decimal: bool = False) -> str:
    """`0.5` for `0,5`. `1,500` may be either of two numbers, and is left as it is unless the commas are known."""
    if commas_are_decimal and _POINTED_THOUSANDS.fullmatch(text.strip()):
        text = text.replace(".", "")
    if "," in text and is_number(text) and (commas_are_decimal or not _THOUSANDS.fullmatch(text.strip())):
        return text.replace(",", ".")
    return text


def name_key(name: str) -> str:
    """What is left of a name without the differences that a spreadsheet or a typist brings in."""
    if name.isascii() and name.isdigit():
        return name
    return plain_notation(" ".join(unicodedata.normalize("NFKC", name).casefold().split()))


def plain_notation(name: str) -> str:
    """`12` for `12.0` or `1.2e+01`, as NumPy and spreadsheets write it."""
    if ("." in name or "+" in name) and len(name) < 40 and is_number(name):
        value = Decimal(name.replace(",", "."))
        return str(int(value)) if value == int(value) else name
    return name
