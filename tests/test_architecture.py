import ast
import graphlib
import subprocess
import sys

import pytest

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
