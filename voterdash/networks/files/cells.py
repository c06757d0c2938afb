"""What a cell of a table holds: a number, a date, a missing value or a name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from itertools import groupby

NO_VALUE = "#FORMULA!"  # stands for a formula that was never computed
ERROR_CELL = re.compile(r"#(N/A|FORMULA!|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!)")

# The letter case matters where the word is a name too, as Na and Nan are.
NOBODY = re.compile(
    r"NA|NaN|nan|[-–—?./]+|无|没有|なし|없음|لا أحد|"
    r"(?i:n/a|<na>|null|none|no[ -]?one|nobody|niemande?n?|keine[rn]?|personne|aucune?|nadie|ningun[oa]|ninguém|"
    r"nessuno|nikt|никто|никого)"
)

_YES = {"x", "✓", "✔", "true", "yes", "y", "ja", "oui", "sí", "sì", "si", "sim", "tak", "да", "是", "はい", "예", "نعم"}
_NO = {"false", "no", "n", "nein", "nee", "nej", "non", "não", "nie", "нет", "否", "いいえ", "아니요", "لا"}
_INVISIBLE = re.compile("[\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]")
_KINDS = {"Lu": "A", "Ll": "a", "Lo": "字", "Nd": "9"}  # by Unicode's category
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d{1,3})?", re.I | re.A)
_POSITIVE = re.compile(r"[1-9][0-9]*").fullmatch  # the usual entry, which is quick to tell
_DATE = re.compile(r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(?![.\d])|\d{4}[年년]|\d\d?:\d\d\b")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_GROUPED_THOUSANDS = re.compile(
    r"[1-9]\d{0,2}(?:(?:(,)\d{3})+\.\d+|(?:([ \xa0\u202f'])\d{3})+[.,]\d+)"
)  # 1,200.5 or 1 200,5
_POINTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?")


def nobody_test(missing: bool | tuple[str, ...]) -> Callable[[str], bool]:
    """The test of whether a name means nobody. `missing` is as in `ReadOptions`."""
    if isinstance(missing, bool):
        return lambda name: missing and bool(NOBODY.fullmatch(name))
    words = set(map(name_key, missing))
    return lambda name: name_key(name) in words or bool(NOBODY.fullmatch(name))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def is_date(text: str) -> bool:
    return bool(_DATE.match(text))


def entry_of(cell: str) -> float | None:
    """The number in a cell of a matrix or a grid, where yes is 1 and no is 0. None if it holds anything else."""
    if is_number(number := cell.replace("−", "-")):
        return float(number.replace(",", "."))
    word = cell.strip().casefold()
    if word in _YES:
        return 1
    return 0 if not word or word in _NO or NOBODY.fullmatch(cell.strip()) else None


def count_entries(cells: list[str]) -> int:
    """How many cells of a matrix's row are links."""
    return sum(count for cell, count in Counter(cells).items() if _POSITIVE(cell) or entry_of(cell))


def with_decimal_point(text: str, commas_are_decimal: bool = False) -> str:
    """`0.5` for `0,5`. `1,500` may be either of two numbers, and is left as it is unless the commas are known."""
    text = text.replace("−", "-")
    if grouped := _GROUPED_THOUSANDS.fullmatch(text.strip()):
        text, commas_are_decimal = text.replace(grouped[1] or grouped[2], ""), bool(grouped[2] and "," in text)
    if commas_are_decimal and _POINTED_THOUSANDS.fullmatch(text.strip()):
        text = text.replace(".", "")
    if "," in text and is_number(text) and (commas_are_decimal or not _THOUSANDS.fullmatch(text.strip())):
        return text.replace(",", ".")
    return text


def name_key(name: str, match_case: bool = False) -> str:
    """What is left of a name without the differences that a spreadsheet or a typist brings in."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", _INVISIBLE.sub("", name))
    elif name.isdigit():
        return name
    return plain_notation(" ".join((name if match_case else name.casefold()).split()))


def visible(name: str) -> str:
    """A name with plain spaces, none around it, and no marks of direction that cannot be seen."""
    return name.strip() if name.isprintable() else " ".join(_INVISIBLE.sub("", name).split())


def plain_label(label: str) -> str:
    """What is left of a label in R, which heads the column of “Di Li” Di.Li, and that of 7 X7 or V7."""
    return re.sub(r"\A[xv](?=\d)|[\W_]", "", name_key(label)) or label


def look_of(name: str) -> str:
    """The kinds of character in a name, in their order: `Aa Aa` for “Ann Lee”, and `a9` for “n12”."""
    kinds = (_KINDS.get(unicodedata.category(character), character) for character in name[:30])
    return "".join(kind for kind, _ in groupby(kinds))


def plain_notation(name: str) -> str:
    """`12` for `12.0` or `1.2e+01`, as NumPy and spreadsheets write it."""
    if ("." in name or "+" in name) and len(name) < 40 and is_number(name):
        value = Decimal(name.replace(",", "."))
        return str(int(value)) if value == int(value) else name
    return name
