"""Results as JSON and CSV, stamped with their format and version."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from ...migrations import FORMAT
from ...model import PLACEMENTS
from ...text.parsing import show
from ...version import VERSION

STAMP = {"format": FORMAT, "version": VERSION}
CURVE_COLUMNS = ("t", "r", "value", "error", "theory")

_FORMULA_STARTS = ("=", "+", "-", "@")
_MOST_REPEATED, _AS_ABOVE = 200, "as in the first row"


def to_json(content: Mapping[str, Any]) -> bytes:
    strict = json.loads(json.dumps(STAMP | dict(content)), parse_constant=lambda _: None)  # NaN is not JSON
    return (json.dumps(strict, indent=2) + "\n").encode()


def to_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """A plain table. The set-up is repeated in every row, so no reader needs to skip a header.

    A long list of chosen voters stands in the first row alone, as it would be most of the file. A table that is not
    ASCII begins with a byte-order mark, without which Excel would not read it as UTF-8.
    """
    stamped = ({name: as_cell(value) for name, value in {**row, **STAMP}.items()} for row in rows)
    first, text = next(stamped, None), io.StringIO()
    writer = csv.DictWriter(text, list(first or STAMP), lineterminator="\n")
    writer.writerow({name: as_cell(name) for name in writer.fieldnames})
    long = {name: first[name] for name in PLACEMENTS if first and len(first.get(name, "")) > _MOST_REPEATED}
    rest = (row | {name: _AS_ABOVE for name in long if row[name] == long[name]} for row in stamped)
    writer.writerows(chain([first], rest) if first else ())
    table = text.getvalue()
    return table if table.isascii() else f"\ufeff{table}"


def curve_rows(quantity: str, setup: Mapping[str, Any], **columns: Any) -> Iterator[dict[str, Any]]:
    """Rows of the long table that runs are exported as. Columns broadcast; those not given stay empty."""
    arrays = np.broadcast_arrays(*(np.asarray(columns.get(name, math.nan), float) for name in CURVE_COLUMNS))
    for cells in zip(*(array.ravel().tolist() for array in arrays), strict=True):
        yield {"quantity": quantity, **dict(zip(CURVE_COLUMNS, cells, strict=True)), **setup}


def as_cell(value: Any) -> str:
    if isinstance(value, str):  # an apostrophe keeps a spreadsheet from running text as a formula
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else show(value)
