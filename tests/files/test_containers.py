import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter
import xlwt

import bmtsp
from bmtsp.files import limits
from tests.files.layouts import COST, FRONT, HOURS, LANES, SITES, front_of, read, rows, tableau
from tests.instances import points


def typed(text):
    return [[float(cell) if cell.replace(".", "").isdigit() else cell for cell in row] for row in rows(text)]


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(files):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(save)


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in typed(text):
            sheet.append([cell if cell != "" else None for cell in row])
    change(book)
    return saved(book.save)


def xls(sheets, error_at=None):
    book = xlwt.Workbook()
    for name, text in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(typed(text)):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    if error_at:
        sheet.row(error_at[0]).set_cell_error(error_at[1], "#N/A!")
    return saved(book.save)


def ods(sheets, repeats=1):
    def cell(value):
        kind = f'"float" office:value="{value}"' if isinstance(value, float) else '"string"'
        error = ' calcext:value-type="error" office:string-value=""' * str(value).startswith("#")
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={kind}{error}>{text}</table:table-cell>"

    def table(name, text):
        row = f'<table:table-row table:number-rows-repeated="{repeats}">{{}}</table:table-row>'
        lines = "".join(row.format("".join(map(cell, cells))) for cells in typed(text))
        return f'<table:table table:name="{name}">{lines}</table:table>'

    prefixes = ("office", "table", "text", "calcext")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in prefixes)
    body = f"<office:spreadsheet>{''.join(table(*sheet) for sheet in sheets.items())}</office:spreadsheet>"
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


TABLEAUX = {"Read me": "Rates for the meeting", "Cost": tableau(COST), "Hours": tableau(HOURS)}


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


def test_merged_cells_stand_for_each_row():
    assert (
        front_of({"p.xlsx": xlsx({"Sites": SITES, "Lanes": LANES}, lambda book: book["Lanes"].merge_cells("A2:A3"))})
        == FRONT
    )


def with_cell(value):
    return xlsx({"Lanes": LANES, "Sites": SITES}, lambda book: book["Sites"].cell(4, 3, value))


def calculated_error():
    def save(buffer):
        with xlsxwriter.Workbook(buffer) as book:
            sheet = book.add_worksheet()
            for row, cells in enumerate(typed(SITES + LANES)):
                sheet.write_row(row, 0, cells)
            sheet.write_formula(3, 2, "=1/0", None, "#DIV/0!")

    return saved(save)


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (with_cell("#N/A"), "#N/A"),
        (calculated_error(), "#DIV/0!"),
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
