import datetime
import io

import pytest
import xlsxwriter

import bmtsp
from bmtsp.files import limits
from tests.files.layouts import FRONT, LANES, SITES, TABLEAUX, front_of, read
from tests.files.workbooks import (
    merged_in_ods,
    merged_in_xlsb,
    merged_in_xlsx,
    ods,
    rewritten,
    saved,
    typed,
    xls,
    xlsb,
    xlsx,
    zipped,
)
from tests.instances import points


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_workbooks_are_known_by_their_content(make):
    instance = read({"rates": make(TABLEAUX)})
    assert points(instance).tolist() == FRONT
    assert 'rates, sheet "Read me": skipped, as it holds no table.' in instance.notices


def test_a_folder_a_zip_and_open_files(tmp_path):
    files = {
        "in/sites.csv": SITES,
        "in/lanes.tsv": LANES.replace(",", "\t"),
        "in/logo.png": "x",
        "__MACOSX/._sites.csv": "\0",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    with (tmp_path / "in/sites.csv").open() as text:
        sources = [tmp_path, str(tmp_path / "in"), io.BytesIO(zipped(files)), [text, io.StringIO(LANES)]]
        assert [points(bmtsp.read(source)).tolist() for source in sources] == [FRONT] * 4


def test_stored_numbers_ignore_the_convention_of_the_text_beside_them():
    def change(book):
        book["Lanes"]["C2"], book["Lanes"]["C3"] = 1.234, "4,5"

    assert read({"p.xlsx": xlsx({"Sites": SITES, "Lanes": LANES}, change)}).lanes["cost"].tolist() == [1.234, 4.5, 3, 2]


def test_durations_are_hours():
    def change(book):
        book["Lanes"]["D2"] = datetime.timedelta(hours=34, minutes=30)

    instance = read({"p.xlsx": xlsx({"Sites": SITES, "Lanes": LANES}, change)})
    assert instance.lanes["hours"].tolist() == [34.5, 1, 1, 6]


def test_merged_cells_stand_for_each_row():
    assert (
        front_of({"p.xlsx": xlsx({"Sites": SITES, "Lanes": LANES}, lambda book: book["Lanes"].merge_cells("A2:A3"))})
        == FRONT
    )


@pytest.mark.parametrize("make", [merged_in_xlsx, merged_in_xlsb, merged_in_ods])
@pytest.mark.parametrize(
    ("lanes", "rows", "columns", "column", "expected"),
    [
        ("Leeds,York,1,5,20\nLeeds,Bath,4,1,\n", (6, 7), (4, 4), "max", [20, 20]),
        ("Leeds,York,1,5,9\n,Bath,4,1,9\n", (6, 7), (0, 0), "from", ["Leeds", "Leeds"]),
        ("Leeds,York,7,,9\nLeeds,Bath,4,1,9\n", (6, 6), (2, 3), "hours", [7, 1]),
    ],
    ids=["a limit", "a name", "a rate along a row"],
)
def test_a_merged_cell_holds_for_all_that_it_covers_in_each_format(make, lanes, rows, columns, column, expected):
    instance = read({"book": make(f"{SITES}from,to,cost,hours,max\n{lanes}", rows, columns)})
    assert instance.lanes[column].tolist() == expected
    assert any("a merged cell" in notice for notice in instance.notices)


def with_cell(value):
    return xlsx({"Lanes": LANES, "Sites": SITES}, lambda book: book["Sites"].cell(4, 3, value))


def with_formula(result):
    def save(buffer):
        with xlsxwriter.Workbook(buffer) as book:
            sheet = book.add_worksheet()
            for row, cells in enumerate(typed(SITES + LANES)):
                sheet.write_row(row, 0, cells)
            sheet.write_formula(3, 2, "=B1", None, result)

    return saved(save)


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (with_cell("#N/A"), "#N/A"),
        (with_formula("#DIV/0!"), "#DIV/0!"),
        (with_formula(0), "a formula that was never calculated"),
        (xls({"Lanes": LANES, "Sites": SITES}, formula_at=(3, 2)), "a formula that was never calculated"),
        (xlsb(SITES.replace("12", "#N/A") + LANES), "#N/A"),
        (xlsb(SITES.replace("12", "#DIV/0!") + LANES), "#DIV/0!"),
        (rewritten(with_formula("#N/A"), ("sheet1.xml", r' r="\w+"', "")), "#N/A"),
        (rewritten(with_formula("#N/A"), ("sheet1.xml", 't="e"', "t = 'e'")), "#N/A"),
        (
            rewritten(
                with_formula("#N/A"), ("sheet1.xml", r"<(/?)(?=\w)", r"<\1x:"), ("sheet1.xml", "xmlns=", "xmlns:x=")
            ),
            "#N/A",
        ),
        (with_cell("=6+6"), "a formula that was never calculated"),
        (with_cell(datetime.date(2026, 1, 2)), "2026-01-02"),
        (with_cell(True), "TRUE"),
        (xls({"Lanes": LANES, "Sites": SITES}, error_at=(3, 2)), "#N/A"),
        (ods({"Lanes": LANES, "Sites": SITES.replace("12", "#REF!")}), "#REF!"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cell_without_a_number_is_never_read_as_blank(content, shown):
    with pytest.raises(bmtsp.InputError, match=f'row 4, column "demand": "{shown}" is not a number'):
        read({"book": content})


def test_a_formula_that_was_calculated_gives_its_result_even_if_that_is_zero():
    by_excel = rewritten(with_formula(0), ("workbook.xml", ' fullCalcOnLoad="1"', ""))
    assert [read({"book": content}).sites["demand"][2] for content in (with_formula(12), by_excel)] == [12, 0]


def test_a_binary_workbook():
    assert front_of({"plan.xlsb": xlsb(SITES + LANES)}) == FRONT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xlsx(TABLEAUX)[:900], "damaged"),
        (xls(TABLEAUX)[:900], "cannot be read"),
        (b"%PDF-1.7\n\0\1\2\xff", "neither text nor a workbook"),
        (zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": SITES})})}), "zips inside each other"),
        (xlsx(TABLEAUX, lambda book: book["Cost"].cell(1_000_000, 16_000, 1)), "cells are more than the limit"),
        (ods(TABLEAUX, repeats=10**9), "cells are more than the limit"),
        (("," * 20_000 + "x" + "\na" * 20_000).encode(), "cells .* are more than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_and_oversized_files_are_refused(content, message):
    with pytest.raises(bmtsp.InputError, match=message):
        read({"file": content})


@pytest.mark.parametrize(
    "limit", ["MOST_BYTES", "MOST_UNPACKED_BYTES", "MOST_FILES", "MOST_CELLS", "MOST_TABLES", "MOST_COLUMNS"]
)
def test_each_limit_is_enforced(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(bmtsp.InputError, match="more than the limit of 1"):
        read({"plan.zip": zipped({"plan.csv": SITES + LANES})})


@pytest.mark.parametrize("source", ["no such file.csv", [], 7, b"bytes", "a\0b"])
def test_what_is_no_file_is_refused(source):
    with pytest.raises(bmtsp.InputError):
        bmtsp.read(source)
