"""How results are written: whole or not at all, and with their format's version."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...parsing import show
from ...version import VERSION

FORMAT = 1
STAMP = {"format": FORMAT, "version": VERSION}


def write_atomically(path: Path, content: bytes) -> None:
    """A kill or a full disk leaves the old file, or none."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def to_json(content: Mapping[str, Any]) -> bytes:
    strict = json.loads(json.dumps(STAMP | dict(content)), parse_constant=lambda _: None)  # NaN is not JSON
    return (json.dumps(strict, indent=2) + "\n").encode()


def to_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """A plain table. The set-up is repeated in every row, so no reader needs to skip a header."""
    stamped = [{name: _cell(value) for name, value in {**row, **STAMP}.items()} for row in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(stamped[0] if stamped else STAMP), lineterminator="\n")
    writer.writeheader()
    writer.writerows(stamped)
    return text.getvalue()


def curve_rows(quantity: str, setup: Mapping[str, Any], **columns: Any) -> Iterator[dict[str, Any]]:
    """Rows of the long table that runs are exported as. Columns broadcast; those not given stay empty."""
    names = ("t", "r", "value", "error", "theory")
    arrays = np.broadcast_arrays(*(np.asarray(columns.get(name, math.nan), float) for name in names))
    for cells in zip(*(array.ravel().tolist() for array in arrays), strict=True):
        yield {"quantity": quantity, **dict(zip(names, cells, strict=True)), **setup}


def _cell(value: Any) -> str:
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else show(value)
