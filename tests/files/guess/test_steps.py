"""The folders of the guesser are its steps, and each may import only from those before it."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

from bmtsp.files import guess

FOLDER = Path(guess.__file__).parent
STEPS = ["wording", "cutting", "guesses", "classifying", "relating"]
"""`guesses` is a single module. It holds the types that the last two steps share."""


def parts_imported(source, package):
    """Returns the folders and top-level names of the guesser from which a module of `package` imports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    prefix = f"{guess.__name__}."
    return {name.removeprefix(prefix).split(".")[0] for name in names if name.startswith(prefix)}


@pytest.mark.parametrize("step", STEPS)
def test_a_step_imports_only_from_itself_and_earlier_steps(step):
    allowed = set(STEPS[: STEPS.index(step) + 1])
    for path in sorted((FOLDER / step).rglob("*.py")) or [FOLDER / f"{step}.py"]:
        package = ".".join([guess.__name__, *path.parent.relative_to(FOLDER).parts])
        assert parts_imported(path.read_text(encoding="utf-8"), package) <= allowed, path


def test_every_folder_has_a_place_among_the_steps():
    assert {path.parent.name for path in FOLDER.glob("*/__init__.py")} <= set(STEPS)


@pytest.mark.parametrize(
    "source",
    [
        "import bmtsp.files.guess.relating.keys",
        "from bmtsp.files.guess import relating",
        "def late():\n    from bmtsp.files.guess.relating.keys import settle_keys",
        "from ..relating import keys",
    ],
)
def test_every_form_of_import_is_seen(source):
    assert parts_imported(source, "bmtsp.files.guess.cutting") == {"relating"}
