"""Every parser of users' text, each with a sound example to damage."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl

from voterdash import Model
from voterdash.dashboard import address
from voterdash.dashboard.lessons.lesson_file import read_lesson
from voterdash.engine.strokes import parse_strokes
from voterdash.model import PARAMETERS
from voterdash.networks.files.source import Preview
from voterdash.networks.options import ReadOptions
from voterdash.networks.reading import read_bytes
from voterdash.parameters.placement import Placement
from voterdash.text.typed_lists import parse_list

TROUBLE = ["", *" \n\t\0,;:.\"'\\-+=[]<>*#0", "..", "1e999", "nan", "-1", "9" * 30, "²", "٣", "é", "\ufeff", "\\ud83d"]


class Parser(NamedTuple):
    read: Callable[[str], object]
    example: str

    @property
    def pieces(self):
        """What is put into the example: its own words and signs, and characters that often cause trouble."""
        return sorted({*re.findall(r"\w+|\W", self.example), *TROUBLE})

    def refusal_of(self, text):
        try:
            self.read(text)
        except ValueError as error:
            return str(error)
        return ""


def read_address(text):
    if problems := address.read(dict(parse_qsl(text)), Model())[2]:
        raise ValueError(problems[0])


def read_lesson_text(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "lesson.md")).write_text(text, encoding="utf-8")
        read_lesson(path)


def network(name, example):
    return Parser(lambda text: read_bytes(text.encode(), name, 5 * 10**6, ReadOptions(), Preview()), example)


PARSERS = {
    "address": Parser(read_address, "L=50&p=0.1&zealots=0:1&versus=nu:2&trace=4@2.5&strokes=1@2..5:up&seed=3&t=9"),
    "voters": Parser(Placement.of, '0:1, 10..19:-1, "Li, Wei":+1, Ann=up'),
    "strokes": Parser(partial(parse_strokes, L=200), "12.5@100..115:up,30@7:zealot_down"),
    "list": Parser(lambda text: parse_list("p", text, PARAMETERS["p"].parse), "0.1, 0.2..0.8 x2; 1 to 3 step 0,5"),
    "lesson": Parser(
        read_lesson_text,
        "# Title\nsetup: L=50&p=0.1\nsweep: vary=L&values=20 40\n<!-- note -->\n## Predict\nWhat of $n_A$ and **ξ**?\n"
        "- [x] This\n- [ ] That\n## Watch\nSee [more](?L=60&p=0).\n## Explain\n`So` it is.\n",
    ),
    "edge list": network("a.csv", '# class\nfrom,to,weight\nAnn,Bo,1\nBo,"Li, Wei",2.5\n"Li, Wei",Di,1\nDi,Ann,3\n'),
    "matrix": network("a.csv", ";a;b;c;d\na;0;1;0;1\nb;1;0;1;0\nc;0;1;0;1\nd;1;0;1;0\n"),
    "GraphML": network(
        "a.graphml",
        '<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected"><node id="a"/>'
        '<edge source="a" target="b"><data key="w">2</data></edge><edge source="c" target="d"/></graph></graphml>',
    ),
    "GEXF": network(
        "a.gexf",
        '<gexf><graph><nodes><node id="a" label="Ann"/></nodes><edges><edge source="a" target="b" weight="2"/>'
        '<edge source="c" target="d"/></edges></graph></gexf>',
    ),
    "GML": network(
        "a.gml",
        'graph [ directed 0 node [ id 1 label "a" ] edge [ source 1 target 2 value 2 ] edge [ source 3 target 4 ] ]',
    ),
    "Pajek": network("a.net", '*Vertices 4\n1 "Ann"\n2 "Bo"\n*Edges\n1 2 1.5\n2 3\n*Edgeslist\n3 4 1\n'),
    "GDF": network("a.gdf", "nodedef>name,label\na,Ann\nedgedef>node1,node2,weight DOUBLE\na,b,2\nc,d,1\n"),
    "JSON": network(
        "a.json",
        '{"directed": false, "nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b", "weight": 2},'
        ' {"source": "c", "target": 4}]}',
    ),
    "Matrix Market": network("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 1\n3 2 1\n4 3 2\n"),
}
