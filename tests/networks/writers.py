"""A graph, written in each layout as people and programs write it. A writer takes the names, the links and a Random."""

import csv
import io
import json
import zipfile
from xml.sax.saxutils import quoteattr

import openpyxl


def delimited(rows, random):
    text = io.StringIO()
    csv.writer(text, delimiter=random.choice(",;\t")).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def neighbours(names, links):
    return {name: [other for one, other in links if one == name] for name in names}


def edges(names, links, random):
    header = random.choice([[], [["Source", "Target"]], [["Person", "Knows"]], [["A title"], [], ["from", "to"]]])
    return delimited(header + links, random)


def weighted_edges(names, links, random):
    header = random.choice([[], [["who", "whom", "weight"]]])
    return delimited(header + [[*link, random.randint(1, 5)] for link in links], random)


def spaced_edges(names, links, random):
    return "".join(" ".join(f'"{name}"' if " " in name else name for name in link) + "\n" for link in links)


def contacts(names, links, random):
    header = random.choice([[], [["time", "i", "j"]]])
    return delimited(header + [[20 * (1 + n // 2), *link] for n, link in enumerate(links)], random)


def indexed_edges(names, links, random):
    return delimited([[random.choice(["", "id"]), "u", "v"], *([n, *link] for n, link in enumerate(links))], random)


def sif(names, links, random):
    return "".join(f"{one}\t{random.choice(['pp', 'pd'])}\t{other}\n" for one, other in links)


def adjacency(names, links, random):
    return delimited([[name, *others] for name, others in neighbours(names, links).items()], random)


def survey_rows(names, links):
    lists = neighbours(names, links)
    most = max(map(len, lists.values()))
    rows = [["Timestamp", "Your name", "Age", *(f"Friend {n + 1}" for n in range(most))]]
    for n, (name, others) in enumerate(lists.items()):
        rows.append([f"9/2/2025 10:{n:02}:00", name, 110 + n % 2, *others, *[""] * (most - len(others))])
    return rows


def survey(names, links, random):
    return delimited(survey_rows(names, links), random)


def survey_in_one_cell(names, links, random):
    between = random.choice([", ", ";"]) if "," not in "".join(names) else ";"
    rows = [
        [f"2025/09/02 10:{n:02}", name, between.join(others)]
        for n, (name, others) in enumerate(neighbours(names, links).items())
    ]
    return delimited([["Timestamp", "Name", "Who are your friends?"], *rows], random)


def grid(names, links, random):
    yes, no = random.choice([("Yes", "No"), ("Friend", ""), (2, 0)])
    rows = [["9/2/2025 10:00:00", one, *(yes if [one, other] in links else no for other in names)] for one in names]
    random.shuffle(rows)
    return delimited([["Timestamp", "Name", *(f"Whom do you know? [{name}]" for name in names)], *rows], random)


def sheet(names, links, random):
    return workbook(Answers=survey_rows(names, links))


def matrix(names, links, random):
    zero = random.choice([0, ""])
    rows = [[1 if [one, other] in links or [other, one] in links else zero for other in names] for one in names]
    if random.random() < 0.3 and names[0][0] not in "#%":  # which would make the labels a comment
        return delimited([names, *rows], random)
    return delimited(
        [[random.choice(["", "Name"]), *names], *([name, *row] for name, row in zip(names, rows, strict=True))], random
    )


def node_link(names, links, random):
    if random.random() < 0.5:
        return json.dumps(
            {"nodes": [{"id": n} for n in names], "edges": [{"source": a, "target": b} for a, b in links]}
        )
    by_place = [{"source": names.index(one), "target": names.index(other)} for one, other in links]
    return json.dumps({"nodes": [{"name": name} for name in names], "links": by_place})


def gdf(names, links, random):
    nodes = "".join(f"v{n},'{name}'\n" for n, name in enumerate(names))
    ends = "".join(f"v{names.index(one)},v{names.index(other)}\n" for one, other in links)
    return f"nodedef>name VARCHAR,label VARCHAR\n{nodes}edgedef>node1 VARCHAR,node2 VARCHAR\n{ends}"


def pajek(names, links, random):
    nodes = "".join(f'{n + 1} "{name}"\n' for n, name in enumerate(names))
    ends = "".join(f"{names.index(one) + 1} {names.index(other) + 1}\n" for one, other in links)
    return f"*Vertices {len(names)}\n{nodes}*Edges\n{ends}"


def gml(names, links, random):
    nodes = "".join(f'node [ id {n} label "{name}" ]\n' for n, name in enumerate(names))
    ends = "".join(f"edge [ source {names.index(one)} target {names.index(other)} ]\n" for one, other in links)
    return f"graph [\n{nodes}{ends}]"


def graphml(names, links, random):
    ends = "".join(f"<edge source={quoteattr(one)} target={quoteattr(other)}/>" for one, other in links)
    return f"<graphml><graph>{ends}</graph></graphml>"


def archive(names, links, random):
    return zipped({"README.txt": "Links, by me\n" * 9, "data/class.csv": edges(names, links, random)})


TABLES = [edges, weighted_edges, spaced_edges, contacts, indexed_edges, sif, adjacency, survey, survey_in_one_cell]
WRITERS = [*TABLES, grid, sheet, matrix, node_link, gdf, pajek, gml, graphml, archive]

AWKWARD = ["Old Mill Lane", "Mill Road", "Red Team", "Blue Team", "Lee, Ann", "Kim, Bo", "#x", "#y", "%z", "O'Neil"]
AWKWARD += ["李", "Çé", "<b>", "R2", "1984", "q", "Room # 5", "Di Li", "a-b", "Ed", "A & B", "7 up", "graph", "id"]


def random_graph(random):
    """Connected, with awkward names or with numbers."""
    size = random.randint(5, 14)
    first = random.choice([0, 1, 1000])
    names = random.sample(AWKWARD, size) if random.random() < 0.6 else [str(first + n) for n in range(size)]
    pairs = {frozenset((name, random.choice(names[:n]))) for n, name in enumerate(names) if n}
    pairs |= {frozenset(random.sample(names, 2)) for _ in range(random.randint(size // 2, 2 * size))}
    links = [random.sample(pair, 2) for pair in sorted(map(sorted, pairs))]
    random.shuffle(links)
    return names, links
