"""Loads the cases of `corpus/`, whose README says what a case holds."""

import datetime
import io
import json
import re
from pathlib import Path

import pandas as pd
import xlsxwriter
from openpyxl.utils import range_boundaries

import bmtsp
from tests.files import workbooks
from tests.instances import upload

CORPUS = Path(__file__).with_name("corpus")
PLAIN = CORPUS / "plain"
CASES = {
    folder.name: json.loads((folder / "expect.json").read_text("utf-8"))
    for folder in sorted(CORPUS.iterdir())
    if folder.is_dir() and folder != PLAIN
}
XML_DIALECTS = {
    "prefixed": [("sheet1.xml", r"<(/?)(?=\w)", r"<\1x:"), ("sheet1.xml", "xmlns=", "xmlns:x=")],
    "no references": [("sheet1.xml", r' r="\w+"', "")],
}
"""How programs other than Excel write a sheet, as replacements in the XML of the first one."""


def plain_network(name):
    """The instance that `plain/NAME.txt` states. It is parsed by pandas, so the reader has no part in it."""
    sections = re.findall(r"^\[(\w+)\]\n([^[]*)", (PLAIN / f"{name}.txt").read_text("utf-8"), re.M)
    tables = {title: pd.read_csv(io.StringIO(text)) for title, text in sections}
    criteria = tables.pop("criteria")
    maximise = list(criteria["name"][criteria["better"] == "more"])
    return bmtsp.Instance(**tables, criteria=tuple(criteria["name"]), maximise=maximise)


def files_of(case):
    """The files of a case as a user would upload them."""
    paths = [path for path in _listed(CORPUS / case) if path.name != "expect.json"]
    return [upload(path.name, _packed(path, CASES[case]) if path.is_dir() else path.read_bytes()) for path in paths]


def _listed(folder):
    return sorted(folder.iterdir(), key=lambda path: path.name)


def _packed(folder, expected):
    """The bytes of the zip or workbook that a folder such as `rates.xlsx/` stands for."""
    if folder.suffix == ".zip":
        members = sorted(path for path in folder.rglob("*") if path.is_file())
        return workbooks.zipped({path.relative_to(folder).as_posix(): path.read_bytes() for path in members})
    sheets = {path.stem.partition(" ")[2]: path.read_text("utf-8") for path in _listed(folder)}
    merged = expected.get("merged")
    if folder.suffix == ".xlsx":
        return workbooks.rewritten(_xlsx(sheets, merged), *XML_DIALECTS.get(expected.get("xml"), ()))
    if folder.suffix == ".xls":
        return workbooks.xls(sheets)
    [text] = sheets.values()
    left, top, right, bottom = (number - 1 for number in range_boundaries(merged))
    make = {".xlsb": workbooks.merged_in_xlsb, ".ods": workbooks.merged_in_ods}[folder.suffix]
    return make(text, (top, bottom), (left, right))


def _xlsx(sheets, merged):
    def save(buffer):
        with xlsxwriter.Workbook(buffer) as book:
            duration = book.add_format({"num_format": "[h]:mm"})
            for name, text in sheets.items():
                sheet = book.add_worksheet(name)
                if merged and name == next(reversed(sheets)):
                    sheet.merge_range(merged, "")
                for row, cells in enumerate(workbooks.typed(text)):
                    for column, cell in enumerate(cells):
                        if formula := re.fullmatch(r"(=.*) gives (.*)", str(cell)):
                            sheet.write_formula(row, column, formula[1], None, formula[2])
                        elif clock := re.fullmatch(r"(\d+):(\d\d)", str(cell)):
                            span = datetime.timedelta(hours=int(clock[1]), minutes=int(clock[2]))
                            sheet.write_datetime(row, column, span, duration)
                        else:
                            sheet.write(row, column, cell)

    return workbooks.saved(save)
