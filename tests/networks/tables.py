"""Random networks in the tables that people keep them in, each with its right reading.

`python -m benchmarks.tables` reads thousands of these, and the tests a few of each kind.
"""

from itertools import combinations
from typing import NamedTuple

from voterdash.networks.options import AmbiguousFile, ReadOptions
from voterdash.networks.reading import read_bytes

from . import writers

FIRST = [
    "Abe",
    "Ana",
    "Bea",
    "Ben",
    "Cal",
    "Cara",
    "Dee",
    "Eve",
    "Finn",
    "Gia",
    "Hal",
    "Ivy",
    "Jon",
    "Kim",
    "Leo",
    "Mia",
    "Nan",
    "Ned",
    "Oli",
    "Pia",
    "Quin",
    "Ray",
    "Sam",
    "Tom",
    "Uma",
    "Vic",
    "Wes",
    "Xia",
    "Yan",
    "Zoe",
    "Chloé",
    "Jörg",
    "Inês",
    "Łucja",
]
LAST = [
    "García",
    "Okafor",
    "Martin",
    "Ivanov",
    "Schmidt",
    "Haddad",
    "O'Neil",
    "Tanaka",
    "Sousa",
    "Müller",
    "Rao",
    "Cohen",
]
CHINESE = [family + given for family in "王李张刘陈赵" for given in "芳明伟洋静磊"]
ARABIC = [
    f"{given} {family}"
    for given in ("أحمد", "ليلى", "عمر", "نور", "سارة", "يوسف")
    for family in ["حسن", "علي", "سالم", "خالد", "زيد", "ناصر"]
]
# The headings of the time, the name, a question, numbered answers, and two other questions
FORMS = [
    ("Timestamp", "Your name", "Whom do you ask for advice?", "Friend {}", "Age", "Any remarks?"),
    ("Zeitstempel", "Wie heißt du?", "Wen fragst du um Rat?", "{}. Wahl", "Alter", "Anmerkungen"),
    ("Horodateur", "Élève", "Tes amis", "Ami {}", "Âge", "Remarques"),
    ("时间", "学生", "你向谁请教", "朋友{}", "年龄", "备注"),
    ("Aikaleima", "Oppilas", "Keneltä kysyt neuvoa?", "Kaveri {}", "Ikä", "Muuta"),
]
ENDS = [
    ("Source", "Target"),
    ("from", "to"),
    ("Person", "Knows"),
    ("i", "j"),
    ("caller", "called"),
    ("geber", "nehmer"),
]
ENDS += [("Student A", "Student B"), ("node1", "node2")]


class Case(NamedTuple):
    content: str | bytes
    nodes: set[str]
    links: set[tuple[str, str]]  # from the first column, or from who answered
    is_ordinary: bool = True  # False where a careful person would have to ask too


def people(random, count, may_be_numbers=True):
    kind = random.choice(
        ["first", "full", "surname first", "chinese", "arabic", "ids", *["numbers"] * may_be_numbers * 2]
    )
    firsts = random.sample(FIRST, count)
    start = random.choice([0, 1, 1, 101, 20250001])
    return {
        "first": firsts,
        "full": [f"{first} {random.choice(LAST)}" for first in firsts],
        "surname first": [f"{random.choice(LAST)}, {first}" for first in firsts],
        "chinese": random.sample(CHINESE, count),
        "arabic": random.sample(ARABIC, count),
        "ids": [f"s{number:02}" for number in range(count)],
        "numbers": [str(start + number) for number in range(count)],
    }[kind]


def graph(random, may_be_numbers=True):
    """Names, and links among which each name has a part. It need not be connected."""
    names = people(random, random.randint(6, 30), may_be_numbers)
    pairs = {frozenset((name, random.choice([other for other in names if other != name]))) for name in names}
    pairs |= {frozenset(random.sample(names, 2)) for _ in range(random.randint(len(names) // 2, 3 * len(names)))}
    links = [tuple(random.sample(pair, 2)) for pair in sorted(map(sorted, pairs))]
    random.shuffle(links)
    if random.random() < 0.4:
        links.sort(key=lambda link: names.index(link[0]))
    return names, links


def saved(rows, random):
    return writers.workbook(Sheet=rows) if random.random() < 0.03 else writers.delimited(rows, random)


def edge_list(random):
    """Further columns follow the ends."""
    names, links = graph(random)
    further = {
        "weight": lambda: random.randint(1, random.choice([3, 9, 100])),
        "score": lambda: round(random.uniform(0.1, 3), 2),
        "relation": lambda: random.choice(["friend", "kin", "work"]),
        "since": lambda: random.randint(2015, 2025),
        "note": lambda: random.choice(["", "", "met at school", "see above, twice"]),
    }
    chosen = random.sample(list(further), random.choice([0, 0, 1, 1, 2]))
    top = random.choice([[], [[*random.choice(ENDS), *chosen]], [["Our class"], [], [*random.choice(ENDS), *chosen]]])
    rows = [[*link, *(further[name]() for name in chosen)] for link in links]
    return Case(saved(top + rows, random), set(names), set(links))


def spaced_edge_list(random):
    names, links = graph(random)
    top = random.choice(["", "# made by me\n", "# FromNodeId\tToNodeId\n", "% a network, of 2025\n"])
    end = random.choice(["", " {}", " {'weight': 2, 'kind': 'kin'}", " 0.5"])
    return Case(top + writers.spaced_edges(names, links, random).replace("\n", f"{end}\n"), set(names), set(links))


def edges_after_other_columns(random):
    """A year, a constant, a date or an index comes before the ends, or a number between them."""
    names, links = graph(random)
    before = {
        "Jahr": lambda _: random.randint(2018, 2024),
        "room": lambda _: 40,
        "when": lambda _: f"2025-03-{random.randint(10, 28)}",
        "school": lambda _: "Hill School",
        random.choice(["", "id"]): lambda row: row,
    }
    chosen = random.sample(list(before), random.choice([0, 1, 1, 2]))
    between = [] if chosen else ["share"]
    one, other = random.choice(ENDS)
    rows = [
        [*(before[name](row) for name in chosen), a, *(random.randint(10, 99) for _ in between), b]
        for row, (a, b) in enumerate(links)
    ]
    top = random.choice([[], [[*chosen, one, *between, other]]])
    is_clear = not names[0].isdigit() or (bool(top) and not between)
    return Case(saved(top + rows, random), set(names), set(links), is_clear)


def all_pairs(random):
    names, links = graph(random)
    linked = set(map(frozenset, links))
    rows = [[*pair, int(frozenset(pair) in linked)] for pair in combinations(names, 2)]
    top = random.choice([[], [[*random.choice(ENDS), random.choice(["tie", "kennt"])]]])
    return Case(saved(top + rows, random), set(names), {(one, other) for one, other, tie in rows if tie})


def missing_partners(random):
    names, links = graph(random)
    rows = [*links, ("999" if names[0].isdigit() else "Lone", random.choice(["NA", "N/A", "none"]))]
    return Case(saved([random.choice(ENDS), *rows], random), {*names, rows[-1][0]}, set(links))


def two_kinds(random):
    """People and films, which may both be counted from 1."""
    pairs = sorted({(random.randint(1, 8), random.randint(1, 12)) for _ in range(random.randint(15, 40))})
    if random.random() < 0.5:
        links = [(FIRST[person], f"Film {film}") for person, film in pairs]
        rows = [*random.choice([[], [["Person", "Film"]]]), *links]
    else:
        rows = [["userId", "movieId", "rating"], *([*pair, random.randint(1, 5)] for pair in pairs)]
        mark = "′" if {person for person, _ in pairs} & {film for _, film in pairs} else ""
        links = [(str(person), f"{film}{mark}") for person, film in pairs]
    return Case(saved(rows, random), {name for link in links for name in link}, set(links))


def adjacency_list(random):
    names, links = graph(random)
    return Case(writers.adjacency(names, links, random), set(names), set(links))


def matrix(random):
    names, links = graph(random)
    weight, zero = random.choice([1, 1, 9]), random.choice([0, 0, ""])
    absent = set(random.sample(names, random.choice([0, 0, 1])))
    links = {link for one, other in links for link in ((one, other), (other, one)) if link[0] not in absent}
    rows = [
        ["NA" if one in absent else random.randint(1, weight) if (one, other) in links else zero for other in names]
        for one in names
    ]
    sides = random.choice(["both", "both", "top", "left"]) if zero == 0 else "both"
    if sides != "top":
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    top = {"both": [[random.choice(["", "Name"]), *names]], "top": [names], "left": []}[sides]
    return Case(saved(top + rows, random), set(names), links, sides == "both" or not names[0].isdigit())


def answers(random):
    """A class, and whom each of those who answered has named. From 30% to all of them did."""
    names = people(random, random.randint(14, 30))
    answered = random.sample(names, round(len(names) * random.uniform(0.3, 1)))
    others = {name: [other for other in names if other != name] for name in answered}
    return names, {name: random.sample(others[name], random.choice([0, 1, 2, 2, 3, 3])) for name in answered}


def form(random, lists, words, headings, cells_of):
    """A form's export. `cells_of` gives the cells that say whom someone has named."""
    time, name, _, _, age, remarks = words
    style = random.choice(["Google", "Google", "Microsoft", "typed", "answers first"])
    replies = list(lists.items())
    if style in ("Google", "Microsoft") and random.random() < 0.2:  # an earlier answer, which does not count
        replies.insert(0, (replies[-1][0], [replies[0][0]]))
    rows = [[name, *headings], *([who, *cells_of(named)] for who, named in replies)]
    if style == "answers first":
        rows = [[*row[1:], row[0]] for row in rows]
    if random.random() < 0.4:
        said = ["", "", "Nice survey", "I like maths, mostly", "no"]
        rows = [[*rows[0], age, remarks], *([*row, random.randint(18, 21), random.choice(said)] for row in rows[1:])]
    when = [f"10/5/2026 9:{10 + n}:13" for n in range(len(rows))]
    if style == "Microsoft":
        top = ["ID", "Start time", "Completion time", "Email", "Name", *rows[0]]
        rows = [top, *([n, when[n], when[n], "anonymous", "", *row] for n, row in enumerate(rows) if n)]
    elif style != "typed":
        rows = [[when[n] if n else time, *row] for n, row in enumerate(rows)]
    return saved(rows, random)


def surveyed(content, lists, names=()):
    links = {(one, other) for one, others in lists.items() for other in others}
    return Case(content, {*lists, *(other for _, other in links), *names}, links)


def survey_in_one_cell(random):
    names, lists = answers(random)
    own = ["、", "，"] if names[0] in CHINESE else ["، "] if names[0] in ARABIC else []
    between, words = random.choice([", ", ";", "\n", *own, *own]), random.choice(FORMS)
    end, nobody = random.choice(["", ";"]) if between == ";" else "", random.choice(["", "", "nobody", "-"])
    content = form(random, lists, words, [words[2]], lambda named: [between.join(named) + end if named else nobody])
    return surveyed(content, lists)


def survey_in_columns(random):
    (_, lists), words = answers(random), random.choice(FORMS)
    headings = [words[3].format(number) for number in (1, 2, 3)]
    return surveyed(form(random, lists, words, headings, lambda named: [*named, "", "", ""][:3]), lists)


def survey_grid(random):
    (names, lists), words = answers(random), random.choice(FORMS)
    yes, no = random.choice([("Yes", "No"), ("Ja", "Nein"), ("x", ""), ("Friend", ""), (1, 0)])
    headings = random.choice([names, [f"{words[2]} [{name}]" for name in names]])
    content = form(random, lists, words, headings, lambda named: [yes if name in named else no for name in names])
    return surveyed(content, lists, names)


def awkward_names(random):
    """Any layout or format, with names such as “#x”, “graph” and “Room # 5”."""
    names, links = writers.random_graph(random)
    write = random.choice(writers.WRITERS)
    both_ways = [link[::-1] for link in links if write is writers.matrix]
    return Case(write(names, links, random), set(names), set(map(tuple, links + both_ways)), is_ordinary=False)


KINDS = [edge_list, spaced_edge_list, edges_after_other_columns, all_pairs, missing_partners, two_kinds]
KINDS += [adjacency_list, matrix, survey_in_one_cell, survey_in_columns, survey_grid, awkward_names]


def outcome(case):
    """How a case is read: "right", "asked" with the right reading on offer, or else what went wrong."""
    content = case.content.encode() if isinstance(case.content, str) else case.content

    def is_right(**options):
        graph = read_bytes(content, "table", options=ReadOptions(directed=True, **options))
        listening = [
            (graph.names[node], graph.names[graph.ends[place]])
            for node in range(graph.L)
            for place in range(graph.offsets[node], graph.offsets[node + 1])
            if graph.weights is None or graph.weights[place]
        ]
        has_no_directions = "Its links have no directions" in graph.account
        expected = case.links | {link[::-1] for link in case.links if has_no_directions}
        return (set(graph.names), set(listening)) == (case.nodes, expected)

    try:
        return "right" if is_right() else "misread"
    except AmbiguousFile as question:
        choices = question.choices
    except ValueError:
        return "refused" if case.links else "right"
    try:
        return "asked" if sum(is_right(**answer) for _, answer in choices) else "not offered"
    except ValueError:
        return "offered in vain"
