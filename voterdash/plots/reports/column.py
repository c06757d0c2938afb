"""One plot for a report, at the width of a journal's column."""

from __future__ import annotations

import io
import textwrap
from os import PathLike
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...writing import write_atomically
from ..chart import Chart
from ..heat_map import HeatMap
from ..painter import Painter, caption_lines, set_axes, typeset, write_caption
from ..printing import PRINT_COLORS, PRINT_STYLE

_WIDTH, _HEIGHT = 3.4, 2.7  # inches
_CAPTION_LETTERS, _CAPTION_LINE = 66, 0.095  # in a line, and that line's height in inches
_PAINTER = Painter(PRINT_COLORS, 0.55, 7)
_FILE_TYPES = ("png", "svg", "pdf")


def draw(drawing: Chart | HeatMap, title: str, axes: Axes) -> None:
    axes.set_title(typeset(textwrap.fill(title, 56)), fontsize="medium")
    write_caption(axes, caption_lines(drawing.note, _CAPTION_LETTERS))
    if isinstance(drawing, HeatMap):
        drawing.paint(axes)
        return
    set_axes(axes, drawing, most_ticks=(5, 6))
    _PAINTER.draw(axes, drawing)
    axes.tick_params(which="both", direction="in", top=True, right=True)
    entries = sorted(_PAINTER.legend(drawing).items(), key=lambda entry: entry[1].get_color() == PRINT_COLORS["ink"])
    for label, handle in entries:  # as artists, so that the user's own `legend` keeps them
        axes.add_line(handle).set_label(label)
    axes.legend(frameon=False, fontsize="small", handlelength=1.5, labelspacing=0.3)


def save(drawing: Chart | HeatMap, title: str, out: str | PathLike[str]) -> None:
    if (file_type := Path(out).suffix.lower().removeprefix(".")) not in _FILE_TYPES:
        raise ValueError(f"out = “{out}” must end in .png, .svg or .pdf.")
    with matplotlib.rc_context(PRINT_STYLE | {"font.size": 8}):  # type: ignore[arg-type]
        caption_height = _CAPTION_LINE * len(caption_lines(drawing.note, _CAPTION_LETTERS))
        figure = Figure((_WIDTH, _HEIGHT + caption_height), layout="constrained")
        draw(drawing, title, figure.add_subplot())
        figure.savefig(content := io.BytesIO(), format=file_type, dpi=300)
    write_atomically(Path(out), content.getvalue())
