"""The tallies that a lecture saved before its server was restarted."""

from __future__ import annotations

import contextlib
import csv
import io
import time
from pathlib import Path

from ...dashboard.lessons.poll import COLUMNS, Row, joined
from ...networks.files.text import encoding_of

_LONGEST_LECTURE = 12 * 3600  # seconds


def earlier_rows(folder: Path) -> list[Row]:
    """The tallies that were saved in a folder in the last hours. A round that is in several files counts once."""
    files = [path for path in folder.glob("votes-*.csv") if path.is_file()]
    recent = [path for path in files if time.time() - path.stat().st_mtime < _LONGEST_LECTURE]
    tables = [_read(path) for path in sorted(recent, key=lambda path: path.stem)]
    latest = {_round_of(row): rows for rows in tables for row in rows}
    return joined([row for row in rows if latest[_round_of(row)] is rows] for rows in tables)


def _read(path: Path) -> list[Row]:
    """A file's tallies, also as a spreadsheet has saved them. If it has none, the terminal says so."""
    with contextlib.suppress(OSError, csv.Error):
        content = path.read_bytes()
        text = content.decode(encoding_of(content), errors="replace").removeprefix("\ufeff")
        for delimiter in ",;\t":
            table = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval="")
            if set(table.fieldnames or ()) >= set(COLUMNS):
                return [row for row in table if row["poll"]]
    print(f"{path} cannot be read as tallies, so “Download the votes” leaves it out.", flush=True)
    return []


def _round_of(row: Row) -> tuple[str, ...]:
    return row["opened"], row["lesson"], row["poll"], row["round"]
