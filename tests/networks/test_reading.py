import csv
import gzip
import io
import json
from itertools import combinations
from random import Random

import networkx
import numpy as np
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st

from voterdash import Model
from voterdash.cli import main
from voterdash.networks import link_list
from voterdash.networks.options import AmbiguousFile, ReadOptions
from voterdash.networks.reading import read_bytes, read_network

from . import writers

KITE = [("Ann", "Bo"), ("Bo", "Çé"), ("Çé", "Ann"), ("Çé", "Di Li"), ("Di Li", "Ed")]
CSV = "".join(f"{one},{other}\n" for one, other in KITE)
SQUARE = "1 2\n2 3\n3 4\n4 1\n1 3\n"


def read(content, name="links.txt", most_bytes=10**8, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_bytes(content, name, most_bytes, ReadOptions(**options))


def named_links(graph):
    return {frozenset(map(graph.name_of, link)) for link in graph.links}


def readings(content, **options):
    """The one reading that the reader is sure of, or those that its question offers."""
    try:
        return [named_links(read(content, **options))]
    except AmbiguousFile as question:
        return [named_links(read(content, **options | answer)) for _, answer in question.choices]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        "Source,Target\n" + CSV,
        "```csv\n" + CSV + "```\n",
        "friend,of\n" + CSV,
        "My class\n\nExported 2024, by me\nFROM,TO\n" + CSV.replace("\n", "\n,\n"),
        "sep=;\r\n" + CSV.replace(",", " ; ").replace("\n", ";0,5\r\n"),
        "# made by hand\n% twice\n" + CSV.replace(",", "\t").replace("\n", "\r"),
        CSV.replace(",", "  ").replace("Di Li", '"Di Li"').replace("Ed", "Ed # the youngest"),
        "id,weight,target_id,source_id\n" + "".join(f"{n},1,{row}\n" for n, row in enumerate(CSV.splitlines())),
        ",a,b\n" + "".join(f"{n},{row}\n" for n, row in enumerate(CSV.splitlines())),
        "".join(f"2024-01-0{n},{row}\n" for n, row in enumerate(CSV.splitlines())),
        "source,target\n" + CSV + "source,target\n" + CSV.upper(),
        *(("source,target\n" + CSV).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        gzip.compress(CSV.encode(), mtime=0),
    ],
)
def test_an_edge_list_in_any_form_is_the_same_network(content):
    assert read(content) == Model.from_network(networkx.Graph(KITE)).network


@pytest.mark.parametrize("form", ["graphml", "gexf", "gml", "pajek"])
def test_what_networkx_writes_is_read_whatever_its_name(form, tmp_path):
    graph = networkx.DiGraph(KITE)
    graph.add_edge("Bo", "Ann", weight=2.5)
    getattr(networkx, f"write_{form}")(graph, tmp_path / "network")
    network = Model.from_network(tmp_path / "network", directed=False).network
    assert network == read(CSV)
    assert network.changes[1:] == ("Directions are ignored.", "Weights are ignored.", "Dropped 1 repeated link.")


@pytest.mark.parametrize(
    "content",
    [
        "*Network a\n*Vertices 4\n*Edges\n" + SQUARE,
        "*vertices 4\n*Edgeslist\n1 2 3 4\n3 2 4\n*Vertices 9\n",
        "*Vertices 4\n*Matrix\n0 1 1 1\n1 0 1 0\n1 1 0 1\n1 0 1 0\n",
        'Creator "me" graph [ # no labels\n'
        + "".join("edge [ source {} target {} graphics [ a 1 ] ]".format(*row.split()) for row in SQUARE.splitlines())
        + "]",
        "%%MatrixMarket matrix coordinate pattern\n4 4 5\n" + SQUARE,
        "4 5\n" + SQUARE,
        "4 4 5\n" + SQUARE,
        "A square\nu v\n" + SQUARE,
        "".join(f"{float(row[0]):.18e} {row[2]}.0\n" for row in SQUARE.splitlines()),
        SQUARE.replace("\n", " 0,5\n"),
    ],
)
def test_numbered_nodes(content):
    assert read(content, directed=False) == read(SQUARE)


def test_the_two_sides_of_a_bipartite_network_stay_apart():
    assert read("% bip unweighted\n1 1\n1 2\n2 1\n2 2\n").names == ("1", "2", "1′", "2′")


_NAMES = st.text("abé李 ,;\"'=<-", min_size=1, max_size=5).map(lambda name: f"x{' '.join(name.split())}x")


@given(
    st.lists(_NAMES, min_size=4, max_size=12, unique=True) | st.permutations(list(map(str, range(9)))),
    st.sampled_from(",;\t|"),
    st.sampled_from([[], [["Source", "Target"]], [["A title"], [], ["from", "to"]]]),
    st.sampled_from([[], ["1.5"], ["", "a note"]]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.randoms(use_true_random=False),
)
def test_any_table_of_links_reads_back(names, separator, header, extra, encoding, random):
    links = [*zip(names, names[1:] + names[:1], strict=True), *(random.sample(names, 2) for _ in range(4))]
    random.shuffle(links)
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(header + [[*link, *extra] for link in links])
    assert set(map(frozenset, links)) in readings(text.getvalue().encode(encoding))


_PIECES = ["1", "2", "3", "a", " ", ",", "\n", "\n", '"', "#", "\t", "source,target", "1e999", "²", "[", "]", "id"]


@given(
    st.sampled_from(["", SQUARE, "*Vertices 3\n*Edges\n", "*Vertices\n*Matrix\n", "graph [ node [", "<graphml><edge "]),
    st.lists(st.sampled_from(_PIECES), max_size=40).map("".join),
)
def test_any_text_is_read_or_refused_by_name(opening, rest):
    try:
        assert networkx.is_connected(networkx.Graph(read(opening + rest, part="largest").links.tolist()))
    except ValueError as error:
        assert str(error).startswith("links.txt")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no row with two nodes"),
        ("1 2\n2 3\n", "needs at least 4"),
        (",a,b,c,d\na,0,1,1,0\nb,1,0,one,0\nc,1,1,0,1\nd,0,0,1,0\n", "line 3: “one” is neither yes, no nor a number"),
        ("*Vertices 4\n*Matrix\n0 1 1 1\n1 0 1 0\n", "8 numbers.*4 rows of 4"),
        ("digraph G {\n a -> b; b -> c;\n}", "Graphviz DOT.*gv2gml"),
        ("DL n=4\nformat = edgelist1\ndata:\n" + SQUARE, "UCINET DL.*Gephi"),
        ("*Node data\nID\n1\n*Tie data\nfrom to\n" + SQUARE, "Netdraw VNA.*Gephi"),
        ("5 6\n2 3 4\n1 3\n1 2 4 5\n1 3\n3\n", "METIS"),
        ("\n".join(networkx.generate_multiline_adjlist(networkx.cycle_graph(5))), "read_multiline_adjlist"),
        ("Name,Q [a],Q [b],Q [c]\na,,Often,Never\nb,Never,,Often\nc,Often,Never,\n", "line 2: “Often” is neither"),
        ('// mine\n{"links": [[1, 2], [2, 3], [3, 4]]}', "not well-formed JSON"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ("Id,Group\n1,2\n2,2\n3,1\n4,1\n", "list of nodes"),
        ("1,Ann\n2,Bo\n3,Cy\n4,Di\n", "list of nodes"),
        ("Table 1\n" + SQUARE, "“Table 1” is a header.*--header yes"),
        (CSV * 2 + ",Flo\n", "line 11: “Flo” does not name two nodes"),
        (CSV + 'Ed,Bo,"5 ft\n' + CSV, "line 6: a quotation mark"),
        (CSV + "#N/A,Bo\n", "a missing value"),
        (b"PK\x03\x04", "damaged workbook or zip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "not a text file"),
        (gzip.compress(CSV.encode(), mtime=0)[:-9], "damaged gzip"),
        ('{"nodes": []}', "JSON"),
        ("<!DOCTYPE html><html>", "web page"),
        ("<graphml><graph><edge source='a'/>", "lacks its 'target'"),
        ("<graphml><graph>", "not well-formed"),
        ("graph [ node [ id 1 ]", "cut short"),
        ("*Vertices 2\n*Edges\n1 b\n", "line 3"),
    ],
)
def test_a_doubtful_file_names_the_cause(content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_the_doubt_about_a_header_can_be_settled():
    words = "from,to\nto,be\nbe,from\nbe,or\n"
    assert (read(words, header=False).link_count, read(words, header=True).link_count) == (4, 3)


def test_xml_reads_no_entity(tmp_path):
    (other := tmp_path / "other.txt").write_text("elsewhere")
    with pytest.raises(ValueError, match="declares XML entities"):
        read(f'<!DOCTYPE g [<!ENTITY e SYSTEM "{other.as_uri()}">]><graphml><node id="a">&e;</node></graphml>')


def test_the_limit_on_bytes_holds_once_unpacked():
    rows, long = [row.split() for row in SQUARE.splitlines()], SQUARE * 2000
    for content in long, gzip.compress(long.encode()), writers.zipped({"a": long}), writers.workbook(a=rows * 100):
        assert read(content) == read(SQUARE)
        with pytest.raises(ValueError, match=r"larger than 0\.02 MB"):
            read(content, most_bytes=20_000)
    with pytest.raises(ValueError, match="packed in its turn"):
        read(writers.zipped({"a.zip": writers.zipped({"a": SQUARE})}))


@pytest.mark.parametrize("write", writers.WRITERS)
def test_the_limit_on_links_holds_in_every_layout(write, monkeypatch):
    names = [f"n{number}" for number in range(20)]
    content = write(names, [list(pair) for pair in combinations(names, 2)], Random(0))
    options = {"columns": (2, 3)} if write in (writers.contacts, writers.indexed_edges) else {}
    options["directed"] = False
    assert read(content, **options).link_count == 190
    monkeypatch.setattr(link_list, "MOST_LINKS", 100)
    with pytest.raises(ValueError, match="more than 100 links"):
        read(content, **options)


def test_all_nodes_stay_unless_the_largest_part_is_asked_for():
    graph = networkx.Graph([("z", "y"), *KITE])
    graph.add_node("Al")
    whole, largest = read_network(graph), read_network(graph, part="largest")
    assert [whole.names[site] for site in whole.listed_sites] == list(graph)
    assert "3 parts, counting 1 node with no link" in whole.account and 'part="largest"' in whole.account
    assert largest == read(CSV)
    assert largest.listed_sites.tolist() == [-1, -1, 0, 1, 4, 2, 3, -1]
    assert read("*Vertices 6\n*Edges\n" + SQUARE).L == 6


def test_every_change_is_told(tmp_path):
    (path := tmp_path / "a.txt").write_text(SQUARE + "2 1\n3 3\n7 8\n8 9\n")
    model = Model.from_network(path, noise=0.01, part="largest")
    assert "3 nodes and 2 links are left out: “7”, “8”, “9”" in model.network.account
    assert (model.L, model.topology, model.noise) == (4, "custom", 0.01)
    assert model.network.account.startswith("a.txt: 4 nodes and 5 links. It has no header.")
    assert "Dropped 1 loop and 1 repeated link." in model.network.changes
    with pytest.raises(TypeError, match="a path, a networkx graph"):
        Model.from_network(np.eye(4))


@pytest.mark.parametrize("ending", ["csv", "nc"])
def test_a_run_is_stored_by_the_content_of_its_network(ending, tmp_path, capsys):
    def run(name, content):
        (tmp_path / name).write_text(content)
        return main(["run", "--network", str(tmp_path / name), "--realizations", "128", "--out", str(out)])

    out = tmp_path / f"run.{ending}"
    assert run("=a.txt", SQUARE) == 0
    assert "=a.txt: 4 nodes and 5 links." in capsys.readouterr().err
    stored = xarray.load_dataset(out).attrs if ending == "nc" else next(csv.DictReader(out.open(encoding="utf-8")))
    assert stored["network"] == read(SQUARE).digest
    assert stored["network_is"].startswith("=a" if ending == "nc" else "'=a")
    assert run("renamed.csv", "source,target\n" + SQUARE.replace(" ", ",")) == 0
    assert run("renamed.csv", SQUARE.replace("1 3", "2 4")) == 2


def test_a_sweep_is_not_resumed_on_a_changed_file(tmp_path, capsys, monkeypatch):
    def sweep(content):
        (tmp_path / "a.txt").write_text(content)
        return main(["sweep", "--network", str(tmp_path / "a.txt"), "--out", str(tmp_path / "out")])

    monkeypatch.setattr("voterdash.plots.printing.render", lambda sheet: {})
    assert (sweep(SQUARE), sweep("# the same\n" + SQUARE), sweep(SQUARE.replace("1 3", "2 4"))) == (0, 0, 2)
    told = capsys.readouterr().err
    assert "Resuming: 1 of 1" in told and "network was sha256:" in told
    assert json.loads((tmp_path / "out/setup.json").read_text())["setup"]["model"]["network"] == read(SQUARE).digest


def test_a_word_among_numbers_is_pointed_out():
    ring = "".join(f"{node},{(node + 1) % 9}\n" for node in range(9))
    assert "except" not in read_bytes(ring.encode(), "a.csv").account
    assert "Nodes are numbers, except for “ca. 3”." in read_bytes(f"{ring}5,ca. 3\n".encode(), "a.csv").account
