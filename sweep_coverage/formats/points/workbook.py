"""Excel workbooks. A sheet is read as the table that it shows."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from sweep_coverage.formats.limits import MAX_DATA_BYTES, MEGABYTE
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.formats.points.table import MOST_LINES, read_table_text
from sweep_coverage.formats.points.table_layout import find_header
from sweep_coverage.model.errors import InputError

_MOST_COLUMNS = 500


def read_workbook(content: bytes, source: Source) -> Features:
    """Read the sheet that ``section`` names, else the first with a header of coordinates."""
    sheets = _sheets(content, source)
    if source.section and source.section not in sheets:
        hint = suggestion(source.section, sheets) or f" Its sheets are {shown(list(sheets))}."
        raise source.error(None, f"no sheet is named {shown(source.section)}.{hint}")
    names = [source.section] if source.section else [name for name in sheets if sheets[name]]
    if not names:
        raise source.error(None, "the workbook is empty")
    names = [name for name in names if find_header(sheets[name], source)] or names
    features = read_table_text("".join(sheets[names[0]]), source)
    if len(names) > 1:
        source.assumed["section"] = names[0]
        other = source.setting(f"section: {shown(names[1])}")
        source.warn(None, f"only the sheet {shown(names[0])} is read. For another, write {other}.")
    features.remarks.insert(0, f"sheet {shown(names[0])}")
    return features


def _sheets(content: bytes, source: Source) -> dict[str, list[str]]:
    """Return the rows of each sheet that shows, or is asked for, as lines with tabs."""
    try:
        import openpyxl
    except ImportError:
        problem = "a workbook needs openpyxl (python3-openpyxl). Install it, or save this as CSV."
        raise source.error(None, problem) from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_DATA_BYTES:
                limit = f"{MAX_DATA_BYTES / MEGABYTE:g} MB"
                raise source.error(None, f"it unpacks to more than the limit of {limit}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and other things not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            with closing(book):
                return {
                    sheet.title: _lines(sheet, source)
                    for sheet in book.worksheets
                    if sheet.sheet_state == "visible" or sheet.title == source.section
                }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        cause = shown(str(error)[:100])
        problem = f"the workbook is damaged, or has a password: {cause}. Save it as CSV."
        raise source.error(None, problem) from None


def _lines(sheet: Any, source: Source) -> list[str]:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > MOST_LINES:
            source.check_count(number)
        cells = row[:_MOST_COLUMNS]
        table.writerow("" if cell is None else " ".join(str(cell).split()) for cell in cells)
    return io.StringIO(text.getvalue()).readlines() if text.getvalue().strip('\t\n"') else []
