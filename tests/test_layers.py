import ast

from .hosting import ROOT

# From the bottom up, as in docs/architecture.md.
LAYERS = """version parsing typed_lists parameters jit streams networks topologies model theory engine analysis
live plots experiments dashboard serving cli __init__ __main__""".split()  # noqa: SIM905


def imported_layers(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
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
