import ast
import graphlib
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from analytics.model import TASKS
from tests.support import ROOT

FORBIDDEN = {
    "cache": {"analytics", "dashboard", "overhaul", "streamlit"},
    "analytics": {"dashboard", "overhaul", "streamlit", "plotly", "typer"},
    "dashboard": {"overhaul"},
    "dashboard/charts": {"streamlit"},
    "overhaul": {"dashboard"},
}


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (node.module or "").partition(".")[0]


def modules_loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


@pytest.mark.parametrize(("package", "forbidden"), FORBIDDEN.items())
def test_imports_run_one_way(package, forbidden):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    assert [file for file in files if forbidden & set(imported_packages(file))] == []


def import_graph(root, packages):
    """Every import counts: also those inside a function or under TYPE_CHECKING."""
    files = {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
        for package in packages
        for file in (root / package).rglob("*.py")
    }
    graph = {module: set() for module in files}
    for module, file in files.items():
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import"
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in files else node.module for name in named}
    return graph


def circle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other():
    assert circle_in(import_graph(ROOT, ["analytics", "cache", "dashboard", "overhaul"])) == []


def test_a_circle_that_only_types_close_is_found(tmp_path):
    (tmp_path / "plant").mkdir()
    (tmp_path / "plant" / "pump.py").write_text("from plant import valve")
    (tmp_path / "plant" / "valve.py").write_text("if TYPE_CHECKING:\n from plant.pump import Pump")
    assert set(circle_in(import_graph(tmp_path, ["plant"]))) == {"plant.pump", "plant.valve"}


def test_only_the_core_lies_loose_in_analytics():
    core = "__init__ catalogue errors fields paths result running scenario whole_plant"
    assert sorted(file.stem for file in (ROOT / "analytics").glob("*.py")) == core.split()


def test_help_imports_nothing_heavy():
    loaded = modules_loaded_by("sys.argv[1:] = ['--help']; import overhaul.__main__")
    assert "typer" in loaded
    assert not loaded & {"scipy", "streamlit", "numpy", "pandas", "duckdb"}


@pytest.mark.slow
def test_numba_is_imported_only_to_simulate():
    loaded = modules_loaded_by(
        "import analytics as a; a.run(a.load('san')); import dashboard.views.san"
    )
    assert "scipy" in loaded
    assert not loaded & {"numba", "scipy.stats"}


def imports_from_analytics(package):
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "analytics":
                yield from ((node.module, alias.name) for alias in node.names)


def is_declared(module, name):
    """A package's `__all__` lists names, and modules that may be used whole. So may the core."""
    holder, parent, own = import_module(module), *module.rpartition(".")[::2]
    if module == "analytics":
        return name in holder.__all__ or find_spec(f"analytics.{name}") is not None
    if hasattr(holder, "__path__"):
        return name in getattr(holder, "__all__", ())
    return parent == "analytics" or own in getattr(import_module(parent), "__all__", ())


@pytest.mark.parametrize("package", ["dashboard", "overhaul"])
def test_pages_and_commands_use_only_what_a_package_declares(package):
    used = set(imports_from_analytics(package))
    assert {f"{module}.{name}" for module, name in used if not is_declared(module, name)} == set()
    assert not is_declared("analytics.engines.formulas", "Formulas")


@pytest.mark.parametrize(
    ("package", "barred"),
    [
        ("model", ("engines", "optimise", "analyses")),
        ("engines", ("optimise", "analyses")),
        # A search gets its evaluator from the package itself, and never from one of its engines.
        ("optimise", ("analyses", "engines.")),
    ],
)
def test_each_layer_knows_only_those_below_it(package, barred):
    modules = {module for module, _ in imports_from_analytics(f"analytics/{package}")}
    assert {m for m in modules if m.removeprefix("analytics.").startswith(barred)} == set()


def test_the_analytics_ask_a_task_what_it_does_and_not_its_name():
    def names_in(node):
        return {n.value for n in ast.walk(node) if isinstance(n, ast.Constant)} & TASKS.keys()

    found = [
        f"{file.name}:{node.lineno}"
        for layer in ("model", "engines", "optimise", "analyses")
        for file in (ROOT / "analytics" / layer).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Compare) and names_in(node)
    ]
    assert found == []
