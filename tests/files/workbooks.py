"""Builds workbooks and zips in memory from CSV text, so that the tests need no binary files."""

import io
import re
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from tests.files.layouts import rows


def typed(text):
    """The rows of a CSV text, with each number as a float."""
    return [[float(cell) if cell.replace(".", "").isdigit() else cell for cell in row] for row in rows(text)]


def saved(save):
    """The bytes that `save` writes to an open file."""
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(files):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(save)


def xlsx(sheets, change=lambda book: None):
    """A workbook with a sheet for each CSV text. `change` may edit openpyxl's workbook before it is saved."""
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in typed(text):
            sheet.append([cell if cell != "" else None for cell in row])
    change(book)
    return saved(book.save)


def xls(sheets, error_at=None, formula_at=None):
    book = xlwt.Workbook()
    for name, text in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(typed(text)):
            for column, cell in enumerate(cells):
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    if error_at:
        sheet.row(error_at[0]).set_cell_error(error_at[1], "#N/A!")
    if formula_at:
        sheet.write(*formula_at, xlwt.Formula("6+6"))
    return saved(book.save)


def xlsb(text, merged=()):
    """One sheet, in which `#N/A` is an error value and `#DIV/0!` a formula that gave one."""

    def record(kind, body=b""):
        number = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return number + bytes([len(body)]) + body

    def counted(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        if isinstance(value, float):
            return record(5, place + struct.pack("<d", value))
        errors = {"#N/A": record(3, place + b"\x2a"), "#DIV/0!": record(11, place + b"\x07" + bytes(10))}
        return errors.get(value) or record(6, place + counted(value))

    lines = typed(text)
    cells = b"".join(
        record(0, struct.pack("<I", row) + bytes(13)) + b"".join(cell(*pair) for pair in enumerate(line))
        for row, line in enumerate(lines)
    )
    size = record(148, struct.pack("<4I", 0, len(lines) - 1, 0, 3))
    ranges = b"".join(record(176, struct.pack("<4I", *rows, *columns)) for rows, columns in merged)
    sheet = record(156, struct.pack("<II", 0, 1) + counted("rId1") + counted("Plan"))
    return zipped(
        {
            "_rels/.rels": relations("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": relations("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": record(131) + record(143) + sheet + record(144) + record(157, bytes(26)) + record(132),
            "xl/worksheets/sheet1.bin": record(129) + size + record(145) + cells + record(146) + ranges + record(130),
        }
    )


def relations(kind, target):
    space = "http://schemas.openxmlformats.org"
    one = f'<Relationship Id="rId1" Type="{space}/officeDocument/2006/relationships/{kind}" Target="{target}"/>'
    return f'<Relationships xmlns="{space}/package/2006/relationships">{one}</Relationships>'


def rewritten(content, *changes):
    """The workbook with these patterns replaced in its XML."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for member, pattern, replacement in changes:
        members |= {name: re.sub(pattern, replacement, xml) for name, xml in members.items() if member in name}
    return zipped(members)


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


def merged_in_xlsx(text, rows, columns):
    """One sheet with a merged range. `rows` and `columns` each give its first and last, counted from 0."""
    return xlsx(
        {"Plan": text},
        lambda book: book["Plan"].merge_cells(None, rows[0] + 1, columns[0] + 1, rows[1] + 1, columns[1] + 1),
    )


def merged_in_xlsb(text, rows, columns):
    return xlsb(text, [(rows, columns)])


def merged_in_ods(text, rows, columns):
    down, across = (last - first + 1 for first, last in (rows, columns))
    spans = f' table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
    before = rf"^((?:.*?<table:table-row){{{rows[0] + 1}}}(?:.*?<table:table-cell){{{columns[0] + 1}}})"
    blank = '<table:table-cell office:value-type="string"><text:p></text:p></table:table-cell>'
    changes = ("content", before, rf"\1{spans}"), ("content", blank, "<table:covered-table-cell/>")
    return rewritten(ods({"Plan": text}), *changes)
