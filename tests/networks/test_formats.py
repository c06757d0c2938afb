"""The formats that announce themselves, against their specifications; encodings, archives and workbooks."""

import io
import json

import networkx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from voterdash.networks.options import AmbiguousFile
from voterdash.networks.reading import read_network

from . import writers
from .test_reading import CSV, KITE, SQUARE, read
from .test_reading_weights import LISTENING, matrix_of

MIXED = [("a", "b", False), ("b", "c", True), ("c", "d", False), ("d", "a", True)]  # and whether it is directed
MIXED_MATRIX = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 1], [1, 0, 1, 0]]


def each(form, no, yes):
    return "".join(form.format(one, other, yes if directed else no) for one, other, directed in MIXED)


@pytest.mark.parametrize(
    "content",
    [
        "Source,Target,Type\n" + each("{},{},{}\n", "Undirected", "Directed"),
        "graph [ directed 1 " + each('edge [ source "{}" target "{}" {} ]', "directed 0", "") + "]",
        "edgedef>node1,node2,directed BOOLEAN default true\n" + each("{},{},{}\n", "false", ""),
        "edgedef>node1,node2,directed BOOLEAN\n" + each("{},{},{}\n", "", "true"),
        "<graphml><graph>" + each('<edge source="{}" target="{}" directed="{}"/>', 0, 1) + "</graph></graphml>",
        '<gexf><graph defaultedgetype="directed">'
        + each('<edge source="{}" target="{}" {}/>', 'type="mutual"', "")
        + "</graph></gexf>",
        '<gexf><graph defaultedgetype="Directed">'
        + each('<edge source="{}" target="{}" type="{}"/>', "Undirected", "advice")
        + "</graph></gexf>",
        '<graphml><graph edgedefault="directed"><node id="a"><graph edgedefault="undirected">'
        '<edge source="a" target="b"/><edge source="c" target="d"/></graph></node>'
        '<edge source="b" target="c"/><edge source="d" target="a"/></graph></graphml>',
        json.dumps(
            {
                "options": {"type": "mixed"},
                "edges": [{"source": a, "target": b, "undirected": not directed} for a, b, directed in MIXED],
            }
        ),
    ],
)
def test_a_link_that_is_marked_undirected_goes_both_ways(content):
    assert matrix_of(read(content, directed=True)).tolist() == MIXED_MATRIX
    with pytest.raises(AmbiguousFile, match="2 of its 4 links are not mutual"):
        read(content)


def test_gexf_weights_with_shared_ids_defaults_and_periods():
    content = """<gexf><graph>
        <attributes class="edge"><attribute id="0" title="Weight"><default>7</default></attribute></attributes>
        <attributes class="node"><attribute id="0" title="age"><default>20</default></attribute></attributes>
        <nodes><node id="a"><attvalues><attvalue for="0" value="30"/></attvalues></node></nodes>
        <edge source="a" target="b"><attvalues><attvalue for="0" value="2"/></attvalues></edge>
        <edge source="b" target="c"/>
        <edge source="c" target="d"><attvalues>
            <attvalue for="0" value="1" start="1" end="2"/><attvalue for="0" value="3" start="2"/>
        </attvalues></edge>
    </graph></gexf>"""
    assert read(content, weights=True) == read("a b 2\nb c 7\nc d 4\n", weights=True)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("matrix", [LISTENING, LISTENING + LISTENING.T])
def test_matrix_market_and_sparse_matrices_are_read_as_they_stand(form, matrix):
    scipy.io.mmwrite(file := io.BytesIO(), form(matrix))
    assert np.array_equal(matrix_of(read(file.getvalue(), weights=True, directed=True)), matrix)
    graph = read_network(scipy.sparse.csr_array(matrix), weights=True, directed=True)
    assert np.array_equal(matrix_of(graph), matrix)
    assert graph.listed_sites.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("rest", "words"),
    [("4 4 9\n" + SQUARE, "Truncated"), ("4 4 1\n1 7\n", "out of bounds"), ("9999999999 4 1\n1 2\n", "the limit")],
)
def test_a_faulty_matrix_market_file_is_refused(rest, words):
    with pytest.raises(ValueError, match=f"links.txt cannot be read as Matrix Market.*{words}"):
        read("%MatrixMarket matrix coordinate pattern general\n" + rest)


@pytest.mark.parametrize("entry", ["0.5", "5.0D-01", "0,5"])
def test_matrix_market_entries_in_other_notations(entry):
    content = f"%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 {entry}\n2,3,2\n3 4 1\n"
    assert read(content, weights=True, directed=False) == read("1 2 .5\n2 3 2\n3 4 1\n", weights=True)
    with pytest.raises(ValueError, match="“5x” is not a number"):
        read(content.replace(entry, "5x"))
    with pytest.raises(ValueError, match="complex"):
        read(content.replace("real", "complex"))


def test_a_skew_symmetric_matrix_has_the_opposite_entries_above_its_diagonal():
    content = "%%MatrixMarket matrix coordinate real skew-symmetric\n4 4 3\n2 1 1\n3 2 -2\n4 3 3\n"
    graph = read(content, weights=True, directed=True, keep_negative=False)
    assert graph == read("2 1 1\n2 3 2\n4 3 3\n", weights=True, directed=True)


@pytest.mark.parametrize("plain_rows", [0, 3000])
@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Mercês"), ("cp1254", "Neşe"), ("iso8859-2", "Jaś")])
def test_a_doubtful_spelling_is_shown_in_a_question(encoding, name, plain_rows):
    content = ("from,to\n" + "Al,Eva\n" * plain_rows + f"Al,Bo\nBo,Cy\nCy,{name}\n").encode(encoding)
    with pytest.raises(AmbiguousFile, match="Which spelling") as asked:
        read(content)
    [answer] = [answer for words, answer in asked.value.choices if f"“{name}”" in words]
    assert name in read(content, **answer).names
    assert read(f"from,to,note\nAl,Bo,\nBo,Cy,\nCy,Di,{name}\n".encode(encoding)).L == 4


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Jürgen Müller Käthe Jörg Weiß"),
        ("cp1250", "Łukasz Małgorzata Paweł Żaneta Michał"),
        ("mac-roman", "Jürgen Müller Käthe Jörg Björn"),
        ("cp1251", "Иван Мария Сергей Ольга Дмитрий"),
        ("gbk", "王芳 李明 张伟 刘洋 陈静"),
        ("shift_jis", "佐藤 鈴木 高橋 田中 渡辺"),
    ],
)
def test_names_are_legible_in_the_encodings_that_spreadsheets_write(encoding, names):
    names = names.split()
    content = "".join(f"{one},{other}\n" for one, other in zip(names, names[1:] + names[:1], strict=True))
    graph = read(content.encode(encoding))
    assert set(graph.names) == set(names)
    assert "give its encoding" in graph.account


def test_a_given_or_declared_encoding_is_obeyed_and_utf8_is_never_mistaken():
    assert read(CSV.encode("mac_roman"), encoding="MacRoman") == read(CSV)
    xml = '<?xml version="1.0" encoding="ISO-8859-2"?>' + writers.graphml(None, [*KITE, ("Ed", "Śą")], None)
    assert "Śą" in read(xml.encode("iso8859-2")).names
    for name in "BM", "ID3", "GIF89a", "+AGE-", "~{x~}":  # as pictures, music and other encodings begin
        assert {name, "Çé"} < set(read(f"{name},Ann\n{CSV}", header=False).names)
    with pytest.raises(ValueError, match="not a text file in utf-8"):
        read(CSV.encode("cp1252"), encoding="utf8")
    with pytest.raises(ValueError, match="the name of an encoding"):
        read(CSV, encoding="zip")


def test_nodes_stay_distinct_and_their_names_can_be_written():
    assert len(set(read_network(networkx.path_graph([1, "1", 2, (0, 1)])).names)) == 4
    graph = read(r'{"links": [["e\ud83d", "e\ud83e"], ["e\ud83d", "a"], ["a", "\ud83d\ude00"]]}')
    assert len({name.encode() for name in graph.names}) == 4
    assert "😀" in graph.names and graph.account.encode()


@pytest.mark.parametrize("name", ["citations.csv", "citation.txt", "license_links.txt", "readme.csv"])
def test_a_zipped_network_may_have_any_name(name):
    assert read(writers.zipped({name: CSV})) == read(CSV)
    if name != "citation.txt":
        assert read(writers.zipped({"README": "a b\nb c\nc d\n", name: CSV})) == read(CSV)


def workbook(change):
    book = openpyxl.Workbook()
    for row in [("from", "to"), *KITE]:
        book.active.append(row)
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_hidden_sheet_is_not_chosen_and_hidden_rows_are_pointed_out():
    def hide(book):
        book.active.row_dimensions[3].hidden = True
        (old := book.create_sheet("Old links")).sheet_state = "hidden"
        for row in SQUARE.splitlines():
            old.append(row.split())

    graph = read(workbook(hide))
    assert graph == read(CSV) and "1 hidden row" in graph.account
    assert read(workbook(hide), sheet="old links") == read(SQUARE)


def test_a_workbooks_carriage_returns_are_line_breaks():
    rows = [["Name", "Friends"], ["a", "b_x000D_\nc"], ["b", "c_x000D_\nd"], ["c", "d"], ["d", "a_x000D_"]]
    assert read(writers.workbook(Answers=rows), directed=False) == read("a b\na c\nb c\nb d\nc d\nd a\n")


def test_a_strict_workbook_is_refused_by_that_name():
    strict = writers.zipped({"xl/workbook.xml": '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>'})
    with pytest.raises(ValueError, match="Strict Open XML"):
        read(strict)


def test_a_formula_without_a_value_is_named_and_matters_only_among_the_links():
    with pytest.raises(ValueError, match="No value is stored for the formula in 1 cell, such as B7"):
        read(workbook(lambda book: book.active.append(["Ed", "=A2"])))
    assert read(workbook(lambda book: book.active.cell(2, 3, "=1+1"))) == read(CSV)
