"""The rows of an xlsx sheet, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from sitecover import InputError
from sitecover.files.options import Options
from sitecover.names import loosely

STRICT, ORDINARY = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"


def rows(content: bytes, options: Options, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    try:
        content = _transitional(content)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
            )
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError):
        raise InputError("The file is a zip archive, but not a whole xlsx workbook.") from None
    for sheet in (*values.worksheets, *formulas.worksheets):
        sheet.reset_dimensions()  # Some programs record the wrong size.
    name = _choose_sheet(values.worksheets, options)
    if len(values.worksheets) > 1:
        notes.append(f"Read the sheet {name!r}, one of {len(values.worksheets)}.")

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        markup = archive.read(vars(values[name])["_worksheet_path"])  # openpyxl's streaming reader gives no layout.
    if n_hidden := len(re.findall(rb"""<(?:\w+:)?row [^>]*hidden=["'](?:1|true)["'][^>]*(?<!/)>""", markup)):
        notes.append(f"{n_hidden:,} rows are hidden, as by a filter, and were read. Delete any that should not count.")
    merged = _merged_rows(markup)
    held: dict[int, tuple[str, int]] = {}
    results: dict[int, set[Any]] = {}
    titles: dict[int, str] = {}
    if merged:
        notes.append(f"{len(merged)} merged cells were read as holding their value in each of their rows.")
    for number, (cells, sources) in enumerate(zip(values[name].rows, formulas[name].rows, strict=True), start=1):
        texts = [_text(cell) for cell in cells]
        for index, (cell, source) in enumerate(zip(cells, sources, strict=True)):
            if source.data_type == "f":
                results.setdefault(index, set()).add(cell.value)
            elif index not in results and isinstance(cell.value, str):
                titles[index] = cell.value
            if (number, index) in merged:
                held[index] = texts[index], merged[number, index]
            if cell.value is None and source.data_type == "f" and cell.data_type != "str":
                raise InputError(f"Cell {source.coordinate} is a formula with no saved result. Open and save the file.")
        for index, (text, last) in held.items():
            if number <= last:
                texts += [""] * (index + 1 - len(texts))
                texts[index] = text
        yield number, texts
    for index in (index for index, found in results.items() if found == {0}):
        notes.append(
            f"Warning: every formula in the column {titles.get(index, index + 1)!r} has the saved result 0, as happens "
            "when they were never calculated. Open the file in a spreadsheet, and save it."
        )


def _transitional(content: bytes) -> bytes:
    """A Strict Open XML workbook differs from an ordinary one in its namespaces."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(STRICT in archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")):
            return content
        with zipfile.ZipFile(converted := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                part = archive.read(name)
                for space, kind in ((b"spreadsheetml/", b"main"), (b"officeDocument/", b"relationships")):
                    part = part.replace(STRICT + space + kind, ORDINARY + space + b"2006/" + kind)
                copy.writestr(name, part)
    return converted.getvalue()


def _merged_rows(markup: bytes) -> dict[tuple[int, int], int]:
    """The last row of each merged cell that spans rows, by its first row and its column's index."""
    ranges = (CellRange(text.decode()) for text in re.findall(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""", markup))
    return {(span.min_row, span.min_col - 1): span.max_row for span in ranges if span.max_row > span.min_row}


def _choose_sheet(sheets: list[Any], options: Options) -> str:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        if options.sheet not in titles:
            raise InputError(f"There is no sheet {options.sheet!r}. The sheets are {titles}.")
        return options.sheet

    def holds_the_table(sheet: Any) -> bool:
        top = [{loosely(str(value)) for value in row if value is not None} for row in islice(sheet.values, 50)]
        expected = set(map(loosely, options.expected))
        return sum(len(row) > 1 for row in top) > 1 and any(expected <= row for row in top)

    tables = titles if len(titles) == 1 else [sheet.title for sheet in sheets if holds_the_table(sheet)]
    if not titles:
        raise InputError("The workbook has no sheet that can be read. Save it as plain xlsx or CSV.")
    if len(tables) != 1:
        raise InputError(f"The stays could be on any of the sheets {tables or titles}. Choose one with --sheet.")
    return tables[0]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if abs(value) >= 1e15 and isinstance(value, float):
            return f"{value:.14E}"  # A cell keeps 15 digits.
        if value != int(value):
            return f"{value:.17e}" if re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)) else str(value)  # Not thousands.
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
    return "" if value is None else str(value)
