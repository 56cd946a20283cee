"""From a blank start to a solved problem, by typing and by pasting."""

from dataclasses import replace

import pytest

import bmtsp
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.cells import Matrix
from bmtsp.workspace.edits.paste import paste_matrix
from bmtsp.workspace.sources import samples
from bmtsp.workspace.sources.blank import blank
from bmtsp.workspace.views import unfinished
from bmtsp.workspace.views.tableau import Tableau
from tests.files.layouts import COST, FRONT, HOURS, tableau, transposed
from tests.instances import points

CRITERIA = ("cost", "hours")
COSTS = Tableau(Matrix("1", "", "cost"))
FILLED = [["Leeds", "1.5", "4", "10"], ["Derby", "3", "", "15"], ["demand", "12", "8", ""]]


@pytest.fixture
def empty():
    return blank("Leeds, Derby", "New York; Bath", CRITERIA)


def typed(draft, cells, view=COSTS):
    before = view.view(draft)
    after = before.copy()
    for (row, column), text in cells.items():
        after.iloc[row, column] = text
    return view.edited(draft, before, after)


def shown(draft, view=COSTS):
    return view.view(draft).to_numpy().tolist()


def test_counts_give_the_textbooks_tableau_and_transshipment_a_square():
    assert list(COSTS.view(blank("3", " 4 ", CRITERIA)).columns[1:-1]) == ["D1", "D2", "D3", "D4"]
    assert [row[0] for row in shown(blank("3", "4", CRITERIA))] == ["S1", "S2", "S3", "demand"]
    assert COSTS.view(blank("3", "4", CRITERIA, transshipment=True)).shape == (8, 9)


@pytest.mark.parametrize(
    ("origins", "criteria"),
    [("", CRITERIA), ("0", CRITERIA), ("2.5", CRITERIA), ("A, A", CRITERIA), ("2", ("a", "A")), ("2", ("max", "b"))],
)
def test_a_blank_start_refuses_what_cannot_be(origins, criteria):
    with pytest.raises(bmtsp.InputError):
        blank(origins, "2", criteria)


def test_the_grid_keeps_its_shape_whatever_is_typed_or_cleared(empty):
    unsided = structure.add_sites(replace(empty, sites=empty.sites[:0]), "1", list("ABCDEFG"))
    for draft in (unsided, empty, Draft.of(samples.template())):
        view = Tableau(Matrix(draft.stages[0], "", "cost"))
        shape = view.view(draft).shape
        for cells in ({(0, 2): "5"}, {(1, shape[1] - 1): "9"}, {(0, 2): ""}):
            draft = typed(draft, cells, view)
            assert view.view(draft).shape == shape


def test_a_name_changes_in_its_place_with_its_rates(empty):
    draft = typed(typed(empty, {(0, 1): "1,5"}), {(0, 0): "Zwolle", (0, 2): "4", (0, 3): "10", (2, 1): "12"})
    assert shown(draft) == [["Zwolle", "1.5", "4", "10"], ["Derby", "", "", ""], ["demand", "12", "", ""]]


def test_a_block_with_spaces_is_spread_over_the_grid(empty):
    assert shown(typed(empty, {(0, 1): "1,5 4 10", (1, 1): "3 - 15", (2, 1): "12 8"})) == FILLED


@pytest.mark.parametrize("text", ["100 200", "1 2 3 4 5"])
def test_numbers_with_spaces_are_never_run_together_in_a_rate(empty, text):
    draft = typed(typed(empty, {(0, 1): text}), {(0, 1): "1"}, Tableau(Matrix("1", "", "hours")))
    assert "Type one number in each cell" in str(draft.checked)


def test_what_is_left_is_said_step_by_step(empty):
    assert unfinished.missing(empty) == ["the cost and hours of the lanes", "the supplies", "the demands"]
    draft = typed(empty, {(0, 1): "1", (0, 2): "2", (0, 3): "10", (2, 1): "5"})
    draft = typed(draft, {(0, 1): "1"}, Tableau(Matrix("1", "", "hours")))
    assert unfinished.missing(draft) == []
    assert unfinished.gaps(draft) == [
        "Closed until both ends and both rates are filled in: Leeds to Bath.",
        "No supply yet for Derby.",
        "No demand yet for Bath.",
    ]


def test_matrices_with_names_take_the_place_of_counted_sites():
    draft = blank("3", "4", CRITERIA)
    for criterion, text in (
        ("cost", tableau(COST).replace(",", "\t").replace(".", ",")),
        ("hours", transposed(HOURS).upper()),
    ):
        draft, _ = paste_matrix(draft, Matrix("1", "", criterion), text)
    assert draft.sites_in("1") == ["Leeds", "Derby", "York", "Bath"]
    assert points(draft.checked).tolist() == FRONT


@pytest.mark.parametrize(
    "text",
    [
        "1.5\t4\t10\r\n3\t\t15\r\n12\t8\t\r\n",
        "1,5 4 10\n3 - 15\n12 8",
        "  1.5   4  10\n\n  3     M  15\n  12    8  20",
        "1.5, 4, 10\n3, x, 15\n12, 8",
        "1,5;4;10\n3;;15\n12;8;",
        "New York Bath Supply\nLeeds 1.5 4 10\nDerby 3 - 15\nDemand 12 8",
        "from   New York   Bath   Supply\nLeeds   1,5   4   10\nDerby   3   -   15\nDemand   12   8",
    ],
)
def test_bare_and_space_separated_blocks(empty, text):
    assert shown(paste_matrix(empty, COSTS.matrix, text)[0]) == FILLED


def test_a_header_of_numbers_is_no_row_of_rates():
    draft, _ = paste_matrix(blank("7; 8", "1; 2", CRITERIA), COSTS.matrix, "\t1\t2\n7\t5\t6\n8\t3\t4")
    assert shown(draft)[:2] == [["7", "5", "6", ""], ["8", "3", "4", ""]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\t2\t3\t4\n3\t4\t5\t6", "2 rows of 4 numbers, but the stage has 2 origins and 2 destinations"),
        ("1 2 3\n4 5", "Row 2 of the block has 2 cells"),
        ("1,234\t2\n3\t4", 'Row 1, column 1 of the block: "1,234" is not a number. Choose the decimal mark'),
        ("York Bath\nLeeds 1 2\nDerby 3", "differ in length"),
        (COST.replace("4", "4o"), 'row 2, column "Bath": "4o"'),
        (",Leeds,York\nLeeds,2,1", "to itself"),
    ],
)
def test_a_bad_paste_is_refused(empty, text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        paste_matrix(empty, COSTS.matrix, text)
