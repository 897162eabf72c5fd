import ast
import graphlib

from tests.support.cases import ROOT

# Each may import only those before it.
LAYERS = (
    "version",
    "errors",
    "files",
    "problem",
    "sheet",
    "exact",
    "grid",
    "engine",
    "report",
    "workbook",
    "studies",
    "cli",
)


def imports():
    found = {}
    for path in (ROOT / "gridmodel").rglob("[!_]*.py"):
        nodes = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)]
        names = {
            name for node in nodes for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
        found[".".join(path.relative_to(ROOT).with_suffix("").parts)] = names
    return {module: names & found.keys() for module, names in found.items()}


def test_imports_go_one_way():
    graph = imports()
    for module, imported in graph.items():
        for other in imported:
            assert LAYERS.index(other.split(".")[1]) <= LAYERS.index(module.split(".")[1]), (module, other)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph) > 100
