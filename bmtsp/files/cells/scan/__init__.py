"""Scans a workbook's own bytes for what the workbook reader, calamine, does not report.

That reader gives a blank for an error value, and a blank or 0 for a formula that was never calculated. Either would
close a lane or zero a demand. So would a merged cell, which it does not report in ods and xlsb. It also lays out a
sheet's whole rectangle at once, however few cells are in it, so the scan checks the size first where it can.
"""

from __future__ import annotations

import io
import zipfile

from bmtsp.files.cells.scan import ods, xls, xlsb, xlsx
from bmtsp.files.cells.scan.findings import Findings
from bmtsp.files.cells.sources import OLD_WORKBOOK, File


def scan_workbook(file: File) -> dict[str, Findings]:
    """Returns the findings of each sheet by its name. Refuses a sheet that is too large."""
    if file.data.startswith(OLD_WORKBOOK):
        return xls.scan(file.data)
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        for member, scan in (("xl/workbook.xml", xlsx.scan), ("xl/workbook.bin", xlsb.scan)):
            if member in archive.NameToInfo:
                return scan(archive, file.name)
        return ods.scan(archive, file.name)
