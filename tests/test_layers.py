import ast
import re
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from voterdash.rules import CLASSIC_RULES
from voterdash.theory.choice import THEORIES
from voterdash.topologies import KINDS

from .programs import ROOT

# From the bottom up, as in docs/architecture.md.
LAYERS = """version text slices writing parameters jit streams networks rates topologies rules model migrations theory
engine analysis live plots experiments dashboard serving cli __init__ __main__""".split()  # noqa: SIM905

NAMESAKES = re.compile(r"\.(start|cause) ")  # a start may be "random", and a lineage may end on a "voter"


@cache
def tree_of(path):
    return ast.parse(path.read_text("utf-8"))


def imported_layers(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(tree_of(path)):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) - node.level + 1], *(node.module.split(".") if node.module else ())]
            yield from base[1:2] or (alias.name for alias in node.names)


def test_imports_point_one_way():
    upward = [
        (str(path), layer)
        for path in (ROOT / "voterdash").rglob("*.py")
        for layer in imported_layers(path)
        if LAYERS.index(layer) > LAYERS.index(path.relative_to(ROOT).with_suffix("").parts[1])
    ]
    assert upward == []


def imported_modules(path):
    """Wherever in the file the import stands. Importing from a package runs its `__init__`."""
    for node in ast.walk(tree_of(path)):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = base / alias.name, base
                files = (file for place in places for file in (place.with_suffix(".py"), place / "__init__.py"))
                yield next(file for file in files if file.exists())


def sibling_imports(folder):
    """Which of a package's modules and subpackages each one imports."""
    graph = defaultdict(set)
    for path in folder.rglob("*.py"):
        targets = {target.relative_to(folder).parts[0] for target in imported_modules(path) if folder in target.parents}
        source = path.relative_to(folder).parts[0]
        graph[source] |= targets - {source}
    return graph


@pytest.mark.parametrize("init", sorted((ROOT / "voterdash").rglob("__init__.py")), ids=lambda init: init.parent.name)
def test_no_package_has_a_cycle_inside(init):
    TopologicalSorter(sibling_imports(init.parent)).prepare()


def test_a_cycle_is_found_through_a_subpackage_and_inside_a_function(tmp_path):
    (tmp_path / "views").mkdir()
    (tmp_path / "views/__init__.py").write_text("from ..recording import job")
    (tmp_path / "recording.py").write_text("def job():\n    from .views import build")
    with pytest.raises(CycleError):
        TopologicalSorter(sibling_imports(tmp_path)).prepare()


@pytest.mark.parametrize("names", [list(KINDS), list(CLASSIC_RULES)])
def test_only_a_kind_of_network_or_a_rule_knows_its_name(names):
    """Elsewhere a name may choose one, but no comparison or template may tell one from another."""
    found = []
    for path in (ROOT / "voterdash").rglob("*.py"):
        for node in ast.walk(tree_of(path)):
            if isinstance(node, ast.Compare | ast.MatchValue) and not NAMESAKES.search(ast.unparse(node)):
                found += [(path, each.value) for each in ast.walk(node) if getattr(each, "value", None) in names]
    for path in (ROOT / "static/templates").rglob("*.html"):
        found += [(path, name) for name in names if f'"{name}"' in path.read_text("utf-8")]
    assert found == []


def sources():
    return {path: tree_of(path) for path in (ROOT / "voterdash").rglob("*.py")}


def test_the_kernels_types_stay_in_the_engine():
    outside = {path: tree for path, tree in sources().items() if not {"engine", "rules"} & {*path.parts}}
    nodes = ((path, node) for path, tree in outside.items() for node in ast.walk(tree))
    assert [path for path, node in nodes if getattr(node, "attr", "") == "contacts"] == []
    assert [path for path in outside if ROOT / "voterdash/rules/kernels/plan.py" in imported_modules(path)] == []


def tricks(tree):
    """The lines that multiply a text, or assign to an attribute in a loop's header."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            sides = node.left, node.right
            if any(isinstance(side, ast.JoinedStr) or isinstance(getattr(side, "value", 0), str) for side in sides):
                yield node.lineno
        if isinstance(node, ast.For) and any(isinstance(each, ast.Attribute) for each in ast.walk(node.target)):
            yield node.lineno


def test_no_text_is_multiplied_and_no_loop_assigns_to_an_attribute():
    assert list(tricks(ast.parse("for a.b in c:\n    d = 's' * e"))) == [1, 2]
    assert [(path.name, line) for path, tree in sources().items() for line in tricks(tree)] == []


def test_only_the_list_of_theories_names_them():
    """Other code asks `find_theory`, and never tells one theory from another by its class or its name."""
    classes, names = {type(each).__name__ for each in THEORIES} | {"Method"}, {each.name for each in THEORIES}
    found = []
    for path, tree in sources().items():
        for node in ast.walk(tree) if ROOT / "voterdash/theory" not in path.parents else ():
            words = {getattr(node, field, None) for field in ("id", "attr", "name")}
            text = node.value if isinstance(node, ast.Constant) else None
            found += [(path.name, each) for each in (words & classes) | ({text} & names)]
    assert found == []
