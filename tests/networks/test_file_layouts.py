"""Files as people have them: each is read as the right network, or the reader asks."""

import json
import shlex
from itertools import pairwise

import networkx
import pytest

from voterdash import Model
from voterdash.cli import main
from voterdash.networks.options import AmbiguousFile, as_flags

from . import writers
from .test_reading import CSV, SQUARE, named_links, read, readings

CONTACTS = "20 1 2 / 20 3 4 / 40 2 3 / 40 1 4 / 60 1 3 / 60 2 4 / 80 1 2"
PAIRS = "1 1 / 1 2 / 2 2 / 2 3 / 3 3 / 3 4"
ALL_OF_FOUR = "1-2 1-3 1-4 2-3 2-4 3-4"
TWO_MODES = "1-1′ 1-2′ 2-2′ 2-3′ 3-3′ 3-4′"
SURVEY = """Timestamp,Your name,Who do you turn to?,Any remarks?
9/2/2025 10:01:00,Ann Lee,"Bo, Carla",
9/2/2025 10:02:00,Bo,"ann lee, Karla",Nice survey
9/2/2025 10:03:00,Carla,Di,
9/2/2025 10:04:00,Di,"Bo, Ann Lee",
9/2/2025 10:05:00,Ed,Di,
9/2/2025 10:06:00,Flo,nobody,
"""


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def links(text):
    return {frozenset(link.replace("_", " ").split("-")) for link in text.split()}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "Source,Target / Old Mill Lane,Red Team / Mill Road,Red Team / Mill Road,Blue Team / "
            "High Street,Blue Team / High Street,Gold Cup / Old Mill Lane,Gold Cup",
            "Old_Mill_Lane-Red_Team Mill_Road-Red_Team Mill_Road-Blue_Team High_Street-Blue_Team "
            "High_Street-Gold_Cup Old_Mill_Lane-Gold_Cup",
        ),
        ("time,i,j / " + CONTACTS, ALL_OF_FOUR),
        ("time,i,j / " + CONTACTS.replace(" ", ",").replace(",/,", " / "), ALL_OF_FOUR),
        ("Student,Friend 1,Friend 2 / A,B,C / B,C,D / C,D,A / D,A,B", "A-B A-C A-D B-C B-D C-D"),
        ("T1 pd g1 / T1 pd g2 / T2 pd g2 / T2 pd g3 / T3 pd g3 / T3 pd T1", "T1-g1 T1-g2 T2-g2 T2-g3 T3-g3 T3-T1"),
        ("Source,Target / a,#x / #x,#y / #y,b / b,a / b,c / c,d / #y,d", "a-#x #x-#y #y-b b-a b-c c-d #y-d"),
        ("*Vertices 7 4 / *Matrix / 1 1 0 / 0 1 1 / 1 0 1 / 1 1 1", "1-5 1-6 2-6 2-7 3-5 3-7 4-5 4-6 4-7"),
        ("%%MatrixMarket matrix coordinate pattern general / 3 4 6 / " + PAIRS, TWO_MODES),
        (
            "nodedef>name VARCHAR,label VARCHAR / a,W / b,X / c,Y / d,Z / "
            "edgedef>node1 VARCHAR,node2 VARCHAR / a,b / b,c / c,d / d,a",
            "W-X X-Y Y-Z Z-W",
        ),
        ("*Vertices 4 / *Arcs / 1: 1 2 / 1: 2 3 / 2: 3 4 / 2: 4 1", "1-2 2-3 3-4 4-1"),
        (
            "*Partition a / *Vertices 4 / 1 / 1 / 2 / 2 / *Network b / *Vertices 4 / *Edges / 1 2 / 2 3 / 3 4",
            "1-2 2-3 3-4",
        ),
        ("*Vertices 4 / *Matrix / 0 1 0 / 0 / 1 0 1 / 0 / 0 1 0 / 1 / 0 0 1 / 0", "1-2 2-3 3-4"),
        ("0,1,1,0 / 1,0,1,0 / 1,1,0,1 / 0,0,1,0", "1-2 1-3 2-3 3-4"),
        (",d,c,b,a / a,0,1,1,0 / b,0,1,0,1 / c,1,0,1,1 / d,0,1,0,0", "a-b a-c b-c c-d"),
        ("Pupil,Friend,Kind / a,b,friend / b,c,kin / c,a,friend / c,d,friend", "a-b b-c c-a c-d"),
        ("a,b,c,d / b,c / c,d / d", "a-b a-c a-d b-c c-d"),
        ("Friend 2,Friend 1,Name / c,b,a / ,c,b / a,d,c / ,b,d", "a-b a-c b-c c-d b-d"),
        (",a,b,c,d / a,0,2,1,0 / b,1,0,1,0 / c,1,1,0,1 / d,0,0,1,0 / Total,2,3,3,1", "a-b a-c b-c c-d"),
        ("a,b,1 / b,c,1 / c,a,1 / a,d,1 / Total,,4", "a-b b-c c-a a-d"),
        ("a,b / b,c / c,d / d,a / Source: my survey", "a-b b-c c-d d-a"),
        ("1 2 / 2 3 / 3 4 / NA 3 / 4 NA", "1-2 2-3 3-4"),
        ('from,to,note / a,b,"met at / # 4 Mill Lane" / b,c,x / c,d,y', "a-b b-c c-d"),
        ("(0, 0) (0, 1) {} / (0, 1) (1, 1) {} / (1, 1) (1, 0) {}", "(0,_0)-(0,_1) (0,_1)-(1,_1) (1,_1)-(1,_0)"),
        ("from,to / דן,רון / רון\u200f,גל / גל,טל", "דן-רון רון-גל גל-טל"),
        ('"from" "to" / "1" "a" "b" / "2" "b" "c" / "3" "c" "d"', "a-b b-c c-d"),
        ("X1 X2 X3 X4 / 1 0 1 1 0 / 2 1 0 0 1 / 3 1 0 0 1 / 4 0 1 1 0", "1-2 1-3 2-4 3-4"),
        ('Name,Friends / "Ann / Lee","Bo, Cy" / Bo,"Ann / Lee, Di" / Cy,Di', "Ann_Lee-Bo Ann_Lee-Cy Bo-Di Cy-Di"),
        ("Pupil,Friend / a,b / a,c / b,c / b,d / d, / c,a / c,d", "a-b a-c b-c b-d c-d"),
        ("student,friend / 1,2 / 1,3 / 1,1 / 2,3 / 2,4 / 3,4 / 4,1 / 4,2", ALL_OF_FOUR),
        ("a,b / b,c / start,end / c,a / a,start / b,d", "a-b b-c start-end c-a a-start b-d"),
        ("a,b / b,c / c,d / d,e / a,7", "a-b b-c c-d d-e a-7"),
        (",0,1 / 0,5,6 / 1,6,7 / 2,7,8 / 3,5,7", "5-6 6-7 7-8 5-7"),
        ("1 2 3 4 / 2 3 4 / 3 4 / 4", ALL_OF_FOUR),
        ("d,c,b,a, / 0,1,1,0,a / 0,1,0,1,b / 1,0,1,1,c / 0,1,0,0,d", "a-b a-c b-c c-d"),
        ("Ann: Bo, Cy / Bo: Cy / Cy: Di, Ann / Di:", "Ann-Bo Ann-Cy Bo-Cy Cy-Di"),
    ],
)
def test_a_file_is_read_as_its_author_meant(content, expected):
    assert named_links(read(lines(content), directed=False)) == links(expected)


def test_contacts_without_a_header_raise_a_question_that_the_command_can_answer(tmp_path, capsys):
    with pytest.raises(AmbiguousFile, match=r"4 nodes and 6 links, such as 1 – 2.*--columns 2 3") as asked:
        read(lines(CONTACTS))
    assert named_links(read(lines(CONTACTS), columns=(2, 3))) == links(ALL_OF_FOUR)
    (path := tmp_path / "contacts").write_text(lines(CONTACTS))
    run = ["run", "--network", str(path), "--realizations", "64", "--out", str(tmp_path / "run.csv")]
    assert main(run) == 2
    [answer] = [answer for words, answer in asked.value.choices if "columns 2 and 3" in words]
    assert main([*run, *shlex.split(as_flags(answer.items()))]) == 0
    assert (
        "4 nodes and 6 links. It has no header. Links between columns 2 and 3. First links: 1 – 2;"
        in capsys.readouterr().err
    )


def test_two_numberings_are_kept_apart_unless_the_user_says_otherwise():
    ratings = lines("userId movieId / " + PAIRS).replace(" ", ",")
    assert named_links(read(ratings)) == links(TWO_MODES)
    assert named_links(read(ratings, two_mode=False)) == links("1-2 2-3 3-4")


@pytest.mark.parametrize("columns", [(3, 1), ("whom", "WHO"), "3,who", ["whom", 1]])
def test_columns_go_by_number_or_by_name(columns, tmp_path):
    (path := tmp_path / "a.csv").write_text("who,how,whom\n" + CSV.replace(",", ",Ann,"), "utf-8")
    assert Model.from_network(path, columns=columns).network == read(CSV)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a,b\n" + CSV, {"columns": ("a", "c")}, "no column “c”. Its columns are “a”, “b”"),
        (CSV, {"columns": (1, 3)}, "no column “3”"),
        (CSV, {"columns": (0, 1)}, "counted from 1"),
        (CSV, {"columns": (2, 2)}, "two or more different"),
        (CSV, {"sheet": "a"}, "no sheet to choose"),
        ("*Vertices 4\n*Edges\n" + SQUARE, {"columns": (1, 2)}, "is Pajek, and columns applies only to a table"),
    ],
)
def test_a_choice_that_does_not_fit_the_file_is_refused(content, options, words):
    with pytest.raises(ValueError, match=words):
        read(content, **options)


def test_a_survey_asks_who_listens():
    with pytest.raises(AmbiguousFile, match="who listens"):
        read(SURVEY)


def test_a_survey_points_out_who_was_named_but_never_answered():
    with_flo_left_out = read(SURVEY, directed=False)
    assert named_links(with_flo_left_out) == links("Ann_Lee-Bo Ann_Lee-Carla Bo-Karla Carla-Di Di-Bo Di-Ann_Lee Ed-Di")
    for words in "“Your name”", "never answered: “Karla”.", "spelling: “Carla” and “Karla”.", "“nobody” to mean":
        assert words in with_flo_left_out.account


def test_a_grid_with_two_questions_asks_which_and_points_out_strangers():
    heading = ",".join(["Name", *(f"{question} [{name}]" for question in ("Likes", "Asks") for name in "abcd")])
    content = lines(f"{heading} / a,,x,,,,,x,x / B,,,x,,,,, / c,,,,x,,x,, / dd,x,,,,,,,")
    assert readings(content, directed=False) == [links("a-b b-c c-d dd-a"), links("a-c a-d c-b")]
    assert "Answered, but not in the grid: “dd”." in read(content, columns=(1, 2, 3, 4, 5), directed=False).account


def test_a_workbook_or_archive_gives_its_one_network_and_asks_among_several():
    kite, square = ([row.split(mark) for row in text.splitlines()] for text, mark in ((CSV, ","), (SQUARE, " ")))
    people = [["id", "age"], *([name, 20] for name in "abcd")]
    assert read(writers.workbook(People=people, Sheet2=kite)) == read(CSV)
    assert read(writers.zipped({"nodes.csv": "id,age\n1,2\n", "edges.csv": CSV, "README": "a b"})) == read(CSV)
    for both, second in (writers.workbook(a=kite, b=square), "b"), (writers.zipped({"a": CSV, "b/c": SQUARE}), "b/c"):
        with pytest.raises(AmbiguousFile, match=f"(?s)--sheet a.*--sheet {second}"):
            read(both)
        assert read(both, sheet=second) == read(SQUARE)


@pytest.mark.parametrize("write", [writers.graphml, writers.gml])
def test_a_second_graph_in_a_file_is_not_merged(write):
    first, second = (write(list(names), list(pairwise(names)), None) for names in ("abcd", "daxy"))
    graph = read((first + second).replace("</graphml><graphml>", ""))
    assert named_links(graph) == links("a-b b-c c-d")
    assert "Only the first network in it is read." in graph.changes


def test_nodes_with_one_label_are_numbered_by_their_ids():
    nodes = [f'node [ id {n} label "{label}" ]' for n, label in enumerate("abbc")]
    edges = "".join(f"edge [ source {one} target {other} ]" for one, other in ("01", "12", "13"))
    one, other = (read(f"graph [ {' '.join(order)} {edges} ]") for order in (nodes, nodes[::-1]))
    assert one == other
    assert one.names == ("a", "b (1)", "b (2)", "c")


def test_json_and_adjacency_lists_as_networkx_writes_them():
    graph = networkx.relabel_nodes(networkx.petersen_graph(), str)
    for content in (
        json.dumps(networkx.node_link_data(graph, edges="edges")),
        "\n".join(networkx.generate_adjlist(graph)),
    ):
        assert named_links(read(content)) == set(map(frozenset, graph.edges))


def test_the_karate_club_goes_by_its_name_unless_a_file_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    club = Model.from_network("karate").network
    assert (club.digest, club.names[-1]) == (Model.from_network(networkx.karate_club_graph()).network.digest, "34")
    (tmp_path / "karate").write_text(SQUARE)
    assert Model.from_network("karate").L == 4
