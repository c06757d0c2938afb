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
ACCENTED = [
    ("cp1252", "Agnès Rémi Maëlle Gaël Luc Manon Yves Claire"),
    ("cp1252", "Nuño Íker Belén Toño Rosa Javier Pilar Sergio"),
    ("cp1252", "Mercês Sebastião Vânia Nuno Duarte Sara Vasco Joana"),
    ("cp1252", "Nicolò Noè Gianni Chiara Piero Silvia Dario Irene"),
    ("cp1254", "Şule Yiğit Tuğba Aslı Kerem Selin Burak Ece"),
    ("cp1250", "Miloš Šárka Ondřej Věra Karel Hana Milan Lucie"),
    ("iso8859-2", "Jaś Michał Grażyna Łucja Marek Kasia Tomek Zofia"),
    ("mac-roman", "Günter Sören Bärbel Uwe Heike Klaus Petra Dirk"),
]

PROSE = "we asked the pupils, in spring, whom they like to work with; most of them answered in 2024"
# The header and a row of data sets as archives publish them. The ends are a and b, and n counts the rows.
PUBLISHED = [
    ("# Directed graph\n# Nodes: 9 Edges: 9\n# FromNodeId\tToNodeId\n", "{a}\t{b}"),
    ("% sym positive\n% 9 9 9\n", "{a} {b} {small} {time}"),
    ("", "{a} {b} {time}"),
    ("", "{a},{b},{small},{time}"),
    ("", "{a} {b} {large}"),
    ("", "{a} {b} {small}"),
    ("", "{a} {b} 1"),
    ("", "{time}\t{a}\t{b}\t{group}\t{group}"),
    ("", "{clock} {a} {b}"),
    ("Source,Target,Type,Id,Label,Weight\n", "{a},{b},Directed,{n},,{small}"),
    ("protein1 protein2 combined_score\n", "{a} {b} {large}"),
    ("id_1,id_2\n", "{a},{b}"),
    ('"","V1","V2"\n', '"{n}","{a}","{b}"'),
    (",0,1\n", "{n},{a},{b}"),
    ("character1,character2,scenes,season\n", "{a},{b},{large},{small}"),
    ("date,winner,loser,margin,city\n", "2024-05-1{small},{a},{b},{large},{group}"),
    ("Actor,Year,Behaviour,Recipient,Seconds\n", "{a},201{small},{group},{b},{large}"),
    ("Year;Exporter;Importer;Tonnes\n", "201{small};{a};{b};{large},5"),
    ("employee,manager,department\n", "{a},{b},{group}"),
]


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
    header = random.choice(
        [[], [[*random.choice(ENDS), *chosen]], [["Our class"], [], [*random.choice(ENDS), *chosen]]]
    )
    rows = [[*link, *(further[name]() for name in chosen)] for link in links]
    return Case(saved(header + rows, random), set(names), set(links))


def spaced_edge_list(random):
    names, links = graph(random)
    header = random.choice(["", "# made by me\n", "# FromNodeId\tToNodeId\n", "% a network, of 2025\n"])
    end = random.choice(["", " {}", " {'weight': 2, 'kind': 'kin'}", " 0.5"])
    return Case(header + writers.spaced_edges(names, links, random).replace("\n", f"{end}\n"), set(names), set(links))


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
    header = random.choice([[], [[*chosen, one, *between, other]]])
    is_clear = not names[0].isdigit() or (bool(header) and not between)
    return Case(saved(header + rows, random), set(names), set(links), is_clear)


def all_pairs(random):
    names, links = graph(random)
    linked = set(map(frozenset, links))
    rows = [[*pair, int(frozenset(pair) in linked)] for pair in combinations(names, 2)]
    header = random.choice([[], [[*random.choice(ENDS), random.choice(["tie", "kennt"])]]])
    return Case(saved(header + rows, random), set(names), {(one, other) for one, other, tie in rows if tie})


def missing_partners(random):
    names, links = graph(random)
    links = [link for link in links if names[0] not in link]
    rows = [*links, (names[0], random.choice(["NA", "N/A", "none", ""]))]
    return Case(saved([random.choice(ENDS), *rows], random), {names[0]}.union(*links), set(links))


def two_kinds(random):
    """People and films, which may both be counted from 1."""
    pairs = sorted({(random.randint(1, 8), random.randint(1, 12)) for _ in range(random.randint(15, 40))})
    if random.random() < 0.5:
        links = [(FIRST[person], f"Film {film}") for person, film in pairs]
        header, rows = ["Person", "Film"], list(map(list, links))
        if random.random() < 0.4:
            heading, values = random.choice([("stars", ["2.5", "3.5", "4.5", "0.5", "1.5"]), ("liked", ["yes", "no"])])
            header, rows = ["Person", heading, "Film"], [[a, random.choice(values), b] for a, b in links]
        rows = [header, *rows] if len(header) > 2 or random.random() < 0.5 else rows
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
    sides = random.choice(["both", "both", "top", "left", "none"]) if zero == 0 else "both"
    if sides == "none":
        numbers = {name: str(place + 1) for place, name in enumerate(names)}
        return Case(saved(rows, random), set(numbers.values()), {(numbers[a], numbers[b]) for a, b in links})
    if sides != "top":
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    header = {"both": [[random.choice(["", "Name"]), *names]], "top": [names], "left": []}[sides]
    return Case(saved(header + rows, random), set(names), links, sides == "both" or not names[0].isdigit())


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
        header = ["ID", "Start time", "Completion time", "Email", "Name", *rows[0]]
        rows = [header, *([n, when[n], when[n], "anonymous", "", *row] for n, row in enumerate(rows) if n)]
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


def survey_with_absences(random):
    """Some have a word of the teacher's own in place of their choices."""
    names = people(random, random.randint(12, 30))
    away, word = names[: random.randint(2, 4)], random.choice(["absent", "Absent", "sick", "krank", "did not answer"])
    lists = {name: random.sample([other for other in names if other != name], random.randint(2, 3)) for name in names}
    rows = [[name, *([word, "", ""] if name in away else [*lists[name], ""][:3])] for name in names]
    rows = [["Pupil", "1st choice", "2nd choice", "3rd choice"], *random.sample(rows, len(rows))]
    return surveyed(saved(rows, random), lists | dict.fromkeys(away, ()))._replace(is_ordinary=False)


def numbered_questions(random):
    """Each pupil has one row or three, and the questions are headed 1, 2, 3 and so on."""
    names, questions = people(random, random.randint(8, 20), False), random.randint(3, 12)
    rows, lists = [["Name", "Sex", "No", *range(1, questions + 1)]], {name: [] for name in names}
    repeats = random.choice([1, 3])
    for number, name in enumerate(names, start=1):
        for _ in range(repeats):
            named = random.choices([*(other for other in names if other != name), "", ""], k=questions)
            rows.append([name, ["boy", "girl"][number % 2], number, *named])
            lists[name] += filter(None, named)
    return surveyed(saved(rows, random), lists)


def log_with_flags(random):
    """Contacts that come again and again, with a column of 0 and 1 that says something else."""
    names, links = graph(random)
    log = random.sample(links * 2, 2 * len(links))
    header = random.choice([[], [[*random.choice(ENDS), random.choice(["private", "indoors", "replied"])]]])
    rows = [[*link, random.randint(0, 1)] for link in log]
    return Case(saved(header + rows, random), set(names), set(links), is_ordinary=False)


def rounds_first(random):
    """The first column counts the rounds of a game."""
    names, links = graph(random)
    size = random.randint(2, 8)
    rows = [[1 + number // size, *link] for number, link in enumerate(links)]
    header = random.choice([[], [[random.choice(["round", "Runde"]), *random.choice(ENDS)]]])
    return Case(saved(header + rows, random), set(names), set(links), not names[0].isdigit())


def signed(random):
    """Rejections are -1, in a matrix or in a list."""
    names, links = graph(random)
    signs = {link: -1 if number % 4 == 3 else 1 for number, link in enumerate(links)}
    if random.random() < 0.5:
        rows = [["", *names], *([one, *(signs.get((one, other), 0) for other in names)] for one in names)]
    else:
        header = random.choice([[], [[*random.choice(ENDS), random.choice(["sign", "rating", "weight"])]]])
        rows = header + [[*link, sign] for link, sign in signs.items()]
    return Case(saved(rows, random), set(names), {link for link in links if signs[link] > 0}, is_ordinary=False)


def under_prose(random):
    """Some lines of a description come before the header."""
    names, links = graph(random)
    words = PROSE.split()
    prose = "".join(" ".join(random.sample(words, random.randint(5, 12))) + ".\n" for _ in range(random.randint(1, 25)))
    rows = [random.choice(ENDS), *links]
    table = writers.spaced_edges(names, rows, random) if random.random() < 0.3 else writers.delimited(rows, random)
    return Case(prose + table, set(names), set(links))


def written_by_r(random):
    """People by events, from `write.table`, whose header lacks its corner."""
    names, events = random.sample(FIRST, random.randint(5, 20)), [f"E{n + 1}" for n in range(random.randint(4, 12))]
    links = {(name, event) for name in names for event in random.sample(events, random.randint(1, 3))}
    rows = [" ".join([f'"{name}"', *(str(int((name, event) in links)) for event in events)]) for name in names]
    return Case("\n".join([" ".join(f'"{event}"' for event in events), *rows]), {*names, *events}, links)


def published(random):
    """A larger network with hubs, perhaps too long to be judged whole."""
    count, name = random.choice([20, 60, 200, 700]), random.choice(["{}", "{}", "10{}7", "ENSP{:05}", "user{}"]).format
    pairs = {(node, int(node * random.random() ** 2)) for node in range(1, count) for _ in range(random.randint(1, 4))}
    links = [(name(one), name(other))[:: random.choice([1, -1])] for one, other in sorted(pairs)]
    links = sorted(links) if random.random() < 0.5 else random.sample(links, len(links))
    header, row = random.choice(PUBLISHED)

    def further(n):
        numbers = {"small": random.randint(1, 5), "large": random.randint(1, 999), "time": 1_300_000_000 + 20 * n}
        return numbers | {"n": n + 1, "clock": 20 * (1 + n // 3), "group": random.choice(["MP", "PC", "PSI"])}

    rows = "".join(row.format(a=a, b=b, **further(n)) + "\n" for n, (a, b) in enumerate(links))
    return Case(header + rows, {name for link in links for name in link}, set(links))


def in_a_code_page(random):
    """A short list of names, as a spreadsheet saves it without Unicode."""
    encoding, names = random.choice(ACCENTED)
    names = random.sample(names.split(), random.randint(5, 8))
    links = list(zip(names, names[1:] + names[:1], strict=True))
    return Case(writers.delimited([("from", "to"), *links], random).encode(encoding), set(names), set(links))


def awkward_names(random):
    """Any layout or format, with names such as “#x”, “graph” and “Room # 5”."""
    names, links = writers.random_graph(random)
    write = random.choice(writers.WRITERS)
    both_ways = [link[::-1] for link in links if write is writers.matrix]
    return Case(write(names, links, random), set(names), set(map(tuple, links + both_ways)), is_ordinary=False)


KINDS = [edge_list, spaced_edge_list, edges_after_other_columns, all_pairs, missing_partners, two_kinds]
KINDS += [adjacency_list, matrix, survey_in_one_cell, survey_in_columns, survey_grid, awkward_names]
KINDS += [survey_with_absences, numbered_questions, log_with_flags, rounds_first, signed, under_prose, written_by_r]
KINDS += [published, in_a_code_page]


def outcome(case):
    """How a case is read: "right", "asked" with the right reading on offer, or else what went wrong.

    A question about spelling alone counts as "right", as does the one about directions, which is answered beforehand.
    """
    content = case.content.encode() if isinstance(case.content, str) else case.content

    def is_right(graph):
        listening = [
            (graph.names[node], graph.names[graph.ends[place]])
            for node in range(graph.L)
            for place in range(graph.offsets[node], graph.offsets[node + 1])
            if graph.weights is None or graph.weights[place]
        ]
        has_no_directions = "Its links have no directions" in graph.account
        expected = case.links | {link[::-1] for link in case.links if has_no_directions}
        return (set(graph.names), set(listening)) == (case.nodes, expected)

    def ends(options):
        """The options and the graph at the end of each way through the questions."""
        try:
            return [(options, read_bytes(content, "table", options=ReadOptions(directed=True, **options)))]
        except AmbiguousFile as question:
            choices = question.choices
        return [end for _, answer in choices for end in ends(options | answer)]

    try:
        found = ends({})
    except ValueError:  # at once, or after an answer that was offered
        return "refused" if case.links else "right"
    is_asked = any(options.keys() - {"encoding"} for options, _ in found)
    if any(is_right(graph) for _, graph in found):
        return "asked" if is_asked else "right"
    return "not offered" if is_asked else "misread"
