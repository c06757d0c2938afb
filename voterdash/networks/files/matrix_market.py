"""Matrix Market's coordinate format (.mtx), as in SuiteSparse and the Network Repository."""

from __future__ import annotations

from ..link_list import LinkList, check_size
from .cells import SECOND_MODE
from .source import Source
from .text import Text


def list_matrix_market(text: Text, source: Source) -> LinkList:
    """The rows and the columns of a matrix that is not square are two kinds of node."""
    banner = text.opening.lstrip().partition("\n")[0].lower()
    if "array" in banner:
        raise ValueError(
            f"{source.name} is a dense Matrix Market array, and only coordinates are read. Convert it with "
            "scipy.io.mmwrite(new_path, scipy.sparse.coo_array(scipy.io.mmread(path)))."
        )
    text.check_lines(spare=1000)
    found, mark = source.collector(), ""
    size: list[int] = []
    mutual = "symmetric" in banner or "hermitian" in banner
    for number, line in enumerate(text.lines(), start=1):
        if not (cells := line.replace(",", " ").split()) or cells[0][0] in "%#":
            continue
        if len(cells) < 3 - bool(size) or not "".join(cells[: 3 - bool(size)]).isdecimal():
            expected = "a row’s number and a column’s" if size else "the numbers of rows, columns and entries"
            raise ValueError(f"{source.at(number, cells)} should be {expected}.")
        if size:
            found.link(cells[0], cells[1] + mark, cells[2] if len(cells) > 2 else None, number, mutual or bool(mark))
        else:
            size = [int(cell[:20]) for cell in cells[:3]]
            check_size(size[2], source.name)
            mark = SECOND_MODE * (size[0] != size[1])
            check_size(max(size[:2]), source.name, "nodes")
            for node in (*map(str, range(1, size[0] + 1)), *(f"{n}{mark}" for n in range(1, size[1] + 1))):
                found.node(node)
    listed = found.finish(f"It is not square, so its columns are nodes of their own, marked {mark}." * bool(mark))
    if size and len(listed.links) < size[2]:
        return listed.noting(f"It announces {size[2]} entries, but has {len(listed.links)}. Was it cut short?")
    return listed
