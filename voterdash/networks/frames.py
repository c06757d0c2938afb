"""A pandas DataFrame, read as the table that it would be in a file."""

from __future__ import annotations

from typing import Any

from .files.source import Source
from .files.tables.choice import list_table
from .files.tables.table import Table
from .link_list import LinkList, check_size


def list_frame(frame: Any, source: Source) -> LinkList:
    """List a DataFrame's links. Its index is the first column, unless it merely numbers the rows."""
    check_size(len(frame), source.name)
    is_adjacency = len(frame) > 2 and set(frame.index) == set(frame.columns)
    has_index = is_adjacency or frame.index.name is not None or frame.index.dtype.kind not in "iu"
    has_heading = has_index or list(frame.columns) != list(range(frame.shape[1]))
    cells = frame.astype(object).where(frame.notna(), "")
    rows = [list(map(str, values)) for values in cells.itertuples(index=has_index, name=None)]
    if has_heading:
        rows.insert(0, [*([str(frame.index.name or "")] if has_index else []), *map(str, frame.columns)])
    table = Table.of([(number, row) for number, row in enumerate(rows, start=1) if "".join(row).strip()])
    return list_table([table], source.unless_given(header=has_heading, layout="matrix" if is_adjacency else None))
