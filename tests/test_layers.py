"""Each layer of the package imports only from those below it, and no modules form a circle.

Imports inside functions count, and so do those that are only for type annotations.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import astropy_ce

# From the top down. The package's own __init__ is above them all, as it gathers the public names.
LAYERS = [
    {"__main__"},
    {""},
    {"cli"},
    {"survey"},
    {"lightkurve"},
    {"io"},
    {"core", "multiband", "simulate"},
    {"result"},
    {"views"},
    {"inputs"},
    {"search.completeness"},
    {"search.signals"},
    {"search.run"},
    {"search.drift", "search.beside_orbit", "search.paper"},
    {"search.pipeline"},
    {"search.answer"},
    {"search.publish"},
    {"search.measure"},
    {"search.choose"},
    {"search.compare"},
    {"search.propose"},
    {"search.model"},
    {"search.noise"},
    {"search.data"},
    {"search.settings", "search.request", "search.expect", "search"},
    {"estimators"},
    {"runtime"},
    {"_version"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imported_names(node, package):
    """The dotted name of everything that is imported under this node of a syntax tree."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
        name = node.args[0]
        yield from [resolve_name(name.value, package)] if isinstance(name, ast.Constant) else []
    for child in ast.iter_child_nodes(node):
        yield from imported_names(child, package)


def import_graph(root):
    """For each module of the package in this folder, the others that it imports."""
    files = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in root.rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        package = module if path.stem == "__init__" else module.rpartition(".")[0]
        names = imported_names(ast.parse(path.read_text("utf-8")), package)
        # In "from a import b", b is either a module or a name inside a.
        targets = {name if name in files else name.rpartition(".")[0] for name in names}
        graph[module] = (targets & files.keys()) - {module}
    return graph


def layer_of(module):
    names = f"{module}.".split(".")[1:]
    return ".".join(filter(None, names[:2])) if names[0] == "search" else names[0]


def upward_imports(graph):
    return sorted(
        f"{module} imports {target}"
        for module, targets in graph.items()
        for target in targets
        if DEPTH[layer_of(target)] < DEPTH[layer_of(module)]
    )


def a_circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


@pytest.fixture(scope="module")
def graph():
    return import_graph(Path(astropy_ce.__file__).parent)


def test_every_module_belongs_to_a_layer(graph):
    assert {layer_of(module) for module in graph} == DEPTH.keys()


def test_no_layer_imports_upwards(graph):
    assert upward_imports(graph) == []


def test_no_modules_form_a_circle(graph):
    assert a_circle(graph) == []


@pytest.mark.parametrize(
    "line",
    [
        "from ..result import Result",
        "from .. import result",
        "import made_up.result",
        "def late():\n    from ..result import Result",
        "import_module('..result', __package__)",
        "if TYPE_CHECKING:\n    from ..result import Result",
    ],
)
def test_the_checks_see_each_form_of_import(tmp_path, line):
    root = tmp_path / "made_up"
    (root / "search").mkdir(parents=True)
    (root / "result.py").write_text("from .search.run import find")
    (root / "search" / "run.py").write_text(line)
    graph = import_graph(root)
    assert upward_imports(graph) == ["made_up.search.run imports made_up.result"]
    assert a_circle(graph)
