"""Matrix Market (.mtx), as in SuiteSparse and the Network Repository, through SciPy."""

from __future__ import annotations

import io
import re

from ..link_list import LinkList, check_size, list_sparse, quoted
from .source import Source
from .text import Text

_SYMMETRIES = {"skew": "skew-symmetric", "symmetric": "symmetric", "hermitian": "symmetric"}
_DECIMAL_COMMA = {
    "coordinate": re.compile(r"(?m)^([ \t]*+\d++[ \t]++\d++[ \t]++[-+]?\d*+),(?=\d)"),
    "array": re.compile(r"(?m)^([ \t]*+[-+]?\d*+),(?=\d)"),
}
_LETTER = re.compile(r"[^0-9e.+\- \t\n]")  # which is quick to find
_NO_NUMBER = re.compile(r"(?<!\S)(?![-+]?(\d++\.?\d*+|\.\d++)(e[-+]?\d++)?(?!\S)|[-+]?(inf|nan)(?!\S))\S+")


def list_matrix_market(text: Text, source: Source) -> LinkList:
    """List the entries as links. The rows and the columns of a matrix that is not square are two kinds of node."""
    import scipy.io  # slow to import
    import scipy.sparse

    text.check_lines(spare=1000)
    banner, _, body = "".join(text.pieces()).lstrip().lower().partition("\n")
    # Collections of networks are lax with the banner, and SciPy is not.
    form, field = "array" if "array" in banner else "coordinate", "pattern" if "pattern" in banner else "real"
    symmetry = next((_SYMMETRIES[word] for word in _SYMMETRIES if re.search(rf"\b{word}", banner)), "general")
    sizes, _, body = re.sub(r"(?m)^[ \t]*+[%#].*", "", body).strip().partition("\n")
    if "," in body:
        body = _DECIMAL_COMMA[form].sub(r"\1.", body)
    body = f"{sizes}\n{body}".replace(",", " ").replace("d", "e")  # Fortran writes 1.0D+02
    content = f"%%MatrixMarket matrix {form} {field} {symmetry}\n{body}\n".encode()
    try:
        if "complex" in banner:
            raise ValueError("Its entries are complex, and a link's weight must be real.")
        if stray := _LETTER.search(body) and _NO_NUMBER.search(body):  # SciPy would read just its beginning
            raise ValueError(f"{quoted(stray[0])} is not a number.")
        *shape, entries = scipy.io.mminfo(io.BytesIO(content))[:3]
        check_size(max(shape), "It", "nodes")
        check_size(entries, "It")
        if symmetry != "general" and shape[0] != shape[1]:
            raise ValueError("A symmetric matrix must be square.")
        matrix = scipy.io.mmread(io.BytesIO(content), spmatrix=False) if entries else tuple(shape)
    except (ValueError, OverflowError) as error:
        cause = re.sub(r"^Line \d+: ", "", str(error))  # which does not count the comments
        raise ValueError(f"{source.name} cannot be read as Matrix Market. {cause.rstrip('.')}.") from None
    matrix = scipy.sparse.coo_array(matrix)
    if symmetry == "symmetric":
        return list_sparse(scipy.sparse.tril(matrix), source.name, source.options, first=1, mutual=True)
    return list_sparse(matrix, source.name, source.options, first=1)
