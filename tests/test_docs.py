"""The manual's examples, run as they stand."""

import ast
import doctest
import io
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from bmtsp.cli import main
from bmtsp.files import limits
from bmtsp.locations import DASHBOARD as ROOT
from bmtsp.model import schema
from tests.files.layouts import front_of

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
LAYOUTS = {
    section.partition("\n")[0]: section for section in TEXTS["files.md"].split("\n### ")[1:] if "```csv" in section
}


def blocks(language):
    return [block for text in TEXTS.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.S)]


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    """Works in a folder that has the samples, and each file that the manual shows with a folder in its name."""
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    for text in TEXTS.values():
        for name, content in re.findall(r"`(\w+/\w+\.csv)`\n\n```csv\n(.*?)```", text, re.S):
            Path(name).parent.mkdir(exist_ok=True)
            with Path(name).open("x", encoding="utf-8") as file:
                file.write(content)


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs a command, and returns its status and all that it printed."""

    def run_command(command):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
            patch.setattr(sys, "stderr", sys.stdout)  # A terminal shows both in the order of printing.
            main(shlex.split(command))
        return ended.value.code, capsys.readouterr().out

    return run_command


def correct_the_guess(run):
    """Makes `ours.json` by the edit that layouts.md asks of its reader."""
    run("check march --save-layout guess.json")
    before, after = re.search(r"change `(.*?)` to `(.*?)`", TEXTS["layouts.md"]).groups()
    Path("ours.json").write_text(Path("guess.json").read_text("utf-8").replace(before, after), "utf-8")


def test_python_examples():
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "the manual", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert (result.failed, result.attempted > 10) == (0, True)


@pytest.mark.parametrize("example", [example for block in blocks("console") for example in block.split("$ bmtsp ")[1:]])
def test_command_line_examples(example, run):
    command, _, shown = example.partition("\n")
    shown, _, shown_status = shown.partition("$ echo $?\n")
    if "ours.json" in command:
        correct_the_guess(run)
    status, printed = run(command)
    assert printed.split() == shown.split()
    assert status == int(shown_status or 0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_front_that_the_manual_states(layout):
    section = LAYOUTS[layout].partition("\n## ")[0]
    stated = re.search(r"front is ((?:\([0-9., ]+\)\s?)+)", section)
    expected = [[float(first), float(second)] for first, second in re.findall(r"\(([0-9.]+), ([0-9.]+)\)", stated[1])]
    assert front_of(dict(re.findall(r"`([\w ]+\.csv)`\n\n```csv\n(.*?)```", section, re.S))) == expected


def test_the_layout_in_the_manual_reads_its_file():
    text = TEXTS["layouts.md"]
    files = dict(re.findall(r"`([\w ]+\.csv)`\n\n```csv\n(.*?)```", text, re.S))
    assert front_of(files, layout=io.StringIO(blocks("json")[0])) == [[28, 156], [36, 116], [72, 32]]


def test_the_tariffs_in_the_manual_give_its_front():
    files = dict(re.findall(r"`([\w ]+\.csv)`\n\n```csv\n(.*?)```", TEXTS["sites.md"], re.S))
    assert front_of(files) == [[190, 300], [320, 90]]


def test_the_stated_limits_are_the_real_ones():
    for limit in (
        schema.MOST_LANES,
        schema.MOST_SITES,
        schema.MOST_LINKS,
        schema.MOST_TERMS,
        limits.MOST_CELLS,
        limits.MOST_FILES,
    ):
        assert f"| {limit:,}" in TEXTS["files.md"]


def test_links_and_pictures_exist():
    targets = [
        (PAGES[name].parent / target)
        for name, text in TEXTS.items()
        for target in re.findall(r"\]\(([\w./-]+\.\w+)", text)
    ]
    assert targets
    assert not [target for target in targets if not target.exists()]


def test_links_to_headings_find_them():
    def anchors(page):
        return {
            re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", page, re.M)
        }

    links = [
        (page or name, anchor)
        for name, text in TEXTS.items()
        for page, anchor in re.findall(r"\]\((?:docs/)?([\w.]*)#([\w-]+)\)", text)
    ]
    assert links
    assert [(page, anchor) for page, anchor in links if anchor not in anchors(TEXTS[page])] == []


def untested(reference):
    """The names, arguments and flags in this text that `test_released.py` does not use."""
    nodes = list(ast.walk(ast.parse((ROOT / "tests" / "test_released.py").read_text("utf-8"))))
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    words = {word for node in nodes if isinstance(node, ast.Constant) for word in str(node.value).split()}
    calls = [node for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)]
    arguments = {f"{call.func.attr}({keyword.arg})" for call in calls for keyword in call.keywords}

    missing = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*(?![\w.-])", reference)) - words
    missing |= set(re.findall(r"^bmtsp (\w+)", reference, re.M)) - words
    missing |= (
        set(re.findall(r"`(\w+)`", reference))
        - attributes
        - words
        - {keyword.arg for call in calls for keyword in call.keywords}
    )
    for first_cell in re.findall(r"^\| (`.*?`) \|", reference, re.M):
        for name, signature in re.findall(r"`(?:\w*\.)?(\w+)(?:\((.*?)\))?`", first_cell):
            missing |= {name} - attributes - words
            missing |= {f"{name}({argument})" for argument in re.findall(r"(?:^|, )(\w+)", signature)} - arguments
    return missing


def test_all_that_the_reference_documents_is_in_the_test_of_released_names():
    assert untested(TEXTS["reference.md"]) == set()


def test_a_name_that_is_only_documented_is_noticed():
    rows = ["| `Front.draw()`, `.colour` | A `shade`. |", "| `solve(instance, *, seed=0)` | `--seed N` |", "bmtsp tune"]
    assert untested("\n".join(rows)) == {"draw", "colour", "shade", "solve(seed)", "--seed", "tune"}
