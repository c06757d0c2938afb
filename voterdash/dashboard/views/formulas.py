"""TeX as inline SVG outlines, which need no font, script or network in the browser."""

from __future__ import annotations

from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from ..locking import locked_cache

_EM = 100
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C", Path.CLOSEPOLY: "Z"}
_SVG = Markup(
    '<svg class="formula" role="math" aria-label="{}" viewBox="{:.0f} {:.0f} {:.0f} {:.0f}" '
    'style="width:{:.2f}em"><path d="{}"/></svg>'
)


@locked_cache
def typeset(tex: str, spoken: str) -> Markup:
    outline = TextPath((0, 0), f"${tex}$", size=_EM, prop=FontProperties(math_fontfamily="cm"))
    points = outline.vertices * (1, -1)  # type: ignore[operator]
    steps = (
        _COMMANDS[code] + ("" if code == Path.CLOSEPOLY else " ".join(f"{value:.1f}" for value in values))
        for values, code in Path(points, outline.codes).iter_segments(simplify=False)
    )
    corner, size = points.min(axis=0) - 4, points.max(axis=0) - points.min(axis=0) + 8
    return _SVG.format(spoken, *corner, *size, 1.25 * size[0] / _EM, "".join(steps))
