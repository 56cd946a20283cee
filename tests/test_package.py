import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import bmtsp
from bmtsp.locations import DASHBOARD
from tests.conftest import SLOW

PACKAGE = Path(bmtsp.__file__).parent
TESTS = Path(__file__).parent
LAYERS = [
    {"errors", "notices", "words", "spelling", "locations"},
    {"model"},
    {"places"},
    {"solver", "files", "analysis"},
    {"charts"},
    {"exports"},
    {"plan", "front"},
    {"__init__"},
    {"workspace"},
    {"ui"},
    {"cli", "__main__"},
]
FILE_LAYERS = ["cells", "layout", "assemble", "guess"]
MODULES = {
    ".".join(("bmtsp", *path.relative_to(PACKAGE).with_suffix("").parts)).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    """Every module that the file imports: at its top, in a function, or for type checking."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, path
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way_and_only_the_ui_knows_streamlit():
    level = {name: level for level, names in enumerate(LAYERS) for name in names}
    for path in PACKAGE.rglob("*.py"):
        own = Path(path.relative_to(PACKAGE).parts[0]).stem
        for module in imports(path):
            top, inner, *_ = [*module.split("."), "__init__"]
            assert top != "bmtsp" or level[inner] <= level[own], (path, module)
            assert top != "streamlit" or own == "ui", path


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: set(imports(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) == MODULES.keys()


def test_the_builder_knows_nothing_of_the_guess():
    for position, folder in enumerate(FILE_LAYERS):
        above = tuple(f"bmtsp.files.{name}" for name in FILE_LAYERS[position + 1 :])
        for path in (PACKAGE / "files" / folder).rglob("*.py"):
            assert not [module for module in imports(path) if module.startswith(above)], path


def test_every_input_of_the_dashboard_is_drawn_by_the_controls():
    inputs = {"checkbox", "toggle", "radio", "pills", "segmented_control", "selectbox", "multiselect", "slider", "tabs"}
    inputs |= {"select_slider", "text_input", "text_area", "number_input", "date_input", "file_uploader"}
    for path in {*(PACKAGE / "ui").rglob("*.py"), *(DASHBOARD / "pages").glob("*.py")} - {
        PACKAGE / "ui" / "controls.py"
    }:
        used = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Attribute)]
        assert not [node.attr for node in used if node.attr in inputs and getattr(node.value, "id", "") == "st"], path


def test_the_papers_example_loads_neither_the_dashboard_nor_the_compiler():
    program = """
import sys, bmtsp
from bmtsp.locations import SAMPLES
print(len(bmtsp.solve(bmtsp.read(SAMPLES / "paper.csv"))), {"streamlit", "plotly", "numba"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True, cwd=PACKAGE.parent) == "4 set()\n"


def test_each_entry_in_the_list_of_slow_tests_matches_a_file():
    files = [path.relative_to(TESTS).as_posix() for path in TESTS.rglob("test_*.py")]
    assert [start for start in SLOW if not any(name.startswith(start) for name in files)] == []
