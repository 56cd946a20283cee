import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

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


def imported_test_files(source):
    """The `test_*` modules of this project that the source imports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names += [f"{'tests' if node.level else ''}.{node.module}.{alias.name}".strip(".") for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return [name for name in names if name.startswith("tests.") and ".test_" in name]


def patched_private_names(source):
    """The private names that the source replaces, by assignment or by a call that patches."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and re.search("setattr|delattr|patch", ast.unparse(node)):
            texts = [argument.value for argument in node.args if isinstance(argument, ast.Constant)]
            names += [part for text in texts for part in str(text).split(".")]
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) != "self":
            names.append(node.attr)
    return [name for name in names if re.fullmatch(r"_[A-Za-z]\w*", name)]


@pytest.mark.parametrize("offences", [imported_test_files, patched_private_names])
def test_no_test_imports_another_or_patches_a_private_name(offences):
    found = {path.relative_to(TESTS): offences(path.read_text("utf-8")) for path in TESTS.rglob("*.py")}
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("offences", "source", "found"),
    [
        (imported_test_files, "from tests.ui.test_pages import walk", ["tests.ui.test_pages.walk"]),
        (imported_test_files, "from tests.ui import test_pages", ["tests.ui.test_pages"]),
        (imported_test_files, "import tests.test_docs", ["tests.test_docs"]),
        (imported_test_files, "from .test_pages import walk", ["tests.test_pages.walk"]),
        (patched_private_names, "monkeypatch.setattr(Simplex, '_pivot', fail)", ["_pivot"]),
        (patched_private_names, "mock.patch('bmtsp.front._solve')", ["_solve"]),
        (patched_private_names, "fail_after(monkeypatch, Simplex, '_pivot')", ["_pivot"]),
        (patched_private_names, "engine._LIMIT = 1", ["_LIMIT"]),
    ],
)
def test_the_checks_on_tests_notice_each_form_of_offence(offences, source, found):
    assert offences(source) == found
