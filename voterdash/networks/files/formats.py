"""Recognise, then read. A format that announces itself is read by its own rules, or refused by its name.

Only what announces nothing is taken for a table.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from ..link_list import LinkList
from .archives import OF_LINKS, choose_part, gunzip, open_zip, unzip, zipped_files
from .gdf import list_gdf
from .gml import list_gml
from .graph_xml import list_xml
from .matrix_market import list_matrix_market
from .node_link import list_json
from .pajek import list_pajek
from .source import Source
from .tables.choice import list_table
from .tables.delimited import delimited_tables
from .tables.workbook import list_workbook
from .text import Text

Reader = Callable[[Text, Source], LinkList]

_READ: dict[str, tuple[str, Reader]] = {
    "XML": (r"\A\s*<(\?xml|!|(\w+:)?(graphml|gexf|html)\b|graph\s)", list_xml),
    "Matrix Market": (r"\A\s*%+ ?MatrixMarket\b", list_matrix_market),
    "GDF": (r"^[ \t]*(node|edge)def>", list_gdf),
    "Pajek": (r"^[ \t]*\*vertices\b", list_pajek),
    "GML": (r'(^|")[ \t]*graph\s*\[', list_gml),
    "JSON": (r'\A(\s*+//.*+)*+\s*(\{\s*"|\[\s*[\[{])', list_json),
}
_EXPORT = "Open it in {} and export it as GraphML, or as a table of links in CSV."
_REFUSED = {
    "Graphviz DOT": (
        r'^[ \t]*(strict\s+)?(di)?graph\b[ \t]*("[^"\n]*"|[^\n,;{"]*)\s{0,99}\{(?![\'}])',
        "Convert it with Graphviz: gv2gml -o network.gml FILE",
    ),
    "UCINET DL": (r"\A\s*dl\b[\s,]*(n[rcm]?\s*[=\s]\s*\d|format\b)", _EXPORT.format("Gephi")),
    "Netdraw VNA": (r"^[ \t]*\*(node|tie) (data|properties)\b", _EXPORT.format("Gephi")),
    "Tulip TLP": (r"\A\s*\(tlp\b", _EXPORT.format("Gephi")),
    "Network Workbench": (r"^\*(un)?directededges\b|\A\s*\*nodes\b", _EXPORT.format("Sci2")),
    "LEDA": (r"^LEDA\.GRAPH$", "Pass networkx.read_leda(path) to Model.from_network."),
    "graph6": (r"\A>>(graph|sparse)6<<", "Pass networkx.read_graph6(path), or read_sparse6, to Model.from_network."),
    "multiline adjacency list": (
        r"\A(#.*\n)*\S+ \d+\n\S+ \{.*\}$",
        "Pass networkx.read_multiline_adjlist(path) to Model.from_network.",
    ),
    "DIMACS": (
        r"\A(c\b.*\n|\n)*p [a-z]+ +\d+ +\d+ *$",
        "Keep only the lines of its links, without their first letter.",
    ),
}
_ABOUT = re.compile(r"(^|/)(read_?me|licen[cs]e|citation)(\.(?![ct]sv$)[^/]*)?$", re.I)  # seldom the network
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV, without a password",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.){257}ustar[\0 ]": (
        "an archive other than zip or gzip. Unpack it first"
    ),
    rb"%PDF-\d": "a PDF document. Give the table that it was made from, as .xlsx or CSV",
    rb"\{\\rtf": "a rich text document. Save it as plain text",
}


def is_packed(content: bytes) -> bool:
    return content.startswith((_GZIP, _ZIP))


def list_file(content: bytes, source: Source) -> LinkList:
    if content.startswith(_GZIP):
        content = gunzip(content, source)
    if not content.startswith(_ZIP):
        if source.options.sheet is not None:
            raise ValueError(f"{source.name} is neither a workbook nor a zip archive, so it has no sheet to choose.")
        return _list_text(content, source)
    archive = open_zip(content, source)
    if "xl/workbook.xml" in archive.namelist():
        return list_workbook(content, archive, source)
    names = zipped_files(archive, source)
    announced = [name for name in names if _format_of(unzip(archive, name, source, 20_000).decode("latin-1"))]

    def list_part(name: str, part: Source) -> LinkList:
        inner = unzip(archive, name, source, source.most_bytes)
        if is_packed(inner):
            raise ValueError(f"{part.name} is packed in its turn. Unpack the archive, and give that file.")
        return _list_text(inner, replace(part, options=replace(part.options, sheet=None)))

    of_links = [name for name in names if OF_LINKS.search(name.rpartition("/")[2]) and not _ABOUT.search(name)]
    others = [name for name in names if not _ABOUT.search(name)]
    return choose_part("file", [announced, of_links, others, names], list_part, source)


def _list_text(content: bytes, source: Source) -> LinkList:
    for mark, kind in _BINARY.items():
        if re.match(mark, content):
            raise ValueError(f"{source.name} is {kind}.")
    text = Text(content, source)
    source.preview.encoding = text.encoding
    kind = _format_of(text.opening())
    if kind in _REFUSED:
        raise ValueError(f"{source.name} is in the {kind} format, which is not read. {_REFUSED[kind][1]}")
    if kind:
        source.refuse_table_options(kind)
    listed = _READ[kind][1](text, source) if kind else list_table(delimited_tables(text, source), source)
    text.check_spelling(listed.names)
    return listed.noting(text.note)


def _format_of(opening: str) -> str:
    """The format that a text announces in its opening lines. Empty if it announces none."""
    opening = re.sub(r"[^\S\n]+", " ", opening)
    opening = re.sub(r"\n\s*\n", "\n", opening)  # runs of white space would take quadratic time below
    marks = {kind: mark for kind, (mark, _) in (*_READ.items(), *_REFUSED.items())}
    return next((kind for kind, mark in marks.items() if re.search(mark, opening, re.I | re.M)), "")
