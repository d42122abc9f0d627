"""The rows of an xlsx sheet, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from sitecover import InputError
from sitecover.files.options import Options, loosely


def rows(content: bytes, options: Options, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    try:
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

    for number, (cells, sources) in enumerate(zip(values[name].rows, formulas[name].rows, strict=True), start=1):
        for cell, source in zip(cells, sources, strict=True):
            if cell.value is None and source.data_type == "f" and cell.data_type != "str":
                raise InputError(f"Cell {source.coordinate} is a formula with no saved result. Open and save the file.")
        yield number, [_text(cell) for cell in cells]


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
    if len(tables) != 1:
        raise InputError(f"The stays could be on any of the sheets {tables or titles}. Choose one with --sheet.")
    return tables[0]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value != int(value):
            return f"{value:.17e}" if re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)) else str(value)  # Not thousands.
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
    return "" if value is None else str(value)
