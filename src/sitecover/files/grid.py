"""Find the header and the stays among rows of text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from sitecover import InputError
from sitecover.files.options import MAX_COLUMNS, Options, loosely

UNIT = re.compile(r"[(\[].*[)\]]|%|-+|[\w^*µ]*[a-z]/[a-z][\w/]*|mmhg|bpm|kg|cm|ml|years|°[cf]", re.IGNORECASE)
TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
Row = tuple[int, list[str]]


def to_table(rows: Iterator[Row], options: Options, notes: list[str], is_sheet: bool) -> tuple[pa.Table, np.ndarray]:
    """Text columns under their headers, and each stay's line in the file."""
    rows = (row for row in rows if any(map(str.strip, row[1])))
    top = list(islice(rows, 100))
    if not top:
        raise InputError("The file is empty.")
    start = _find_header([cells for _, cells in top], options)
    header_line, header = top[start]
    if start:
        notes.append(f"The header is on line {header_line}; what is above it was skipped.")
    while not header[-1].strip():
        header = header[:-1]
    names = clean_names(header)
    if sum(bool(re.fullmatch(r"[-+]?[\d.,]+", name)) for name in names) > len(names) / 2:
        raise InputError(f"Line {header_line} holds values, not column names. Add a header row.")

    lines, batches = [], []
    body = chain(top[start + 1 :], rows)
    while chunk := list(islice(body, 20_000)):
        kept = [(line, _fit(line, cells, len(names), is_sheet)) for line, cells in chunk]
        if repeats := [line for line, cells in kept if cells == header]:
            notes.append(f"The header is repeated on line {repeats[0]}, which was skipped.")
            kept = [(line, cells) for line, cells in kept if cells != header]
        if kept:
            lines += [line for line, _ in kept]
            columns = zip(*(cells for _, cells in kept), strict=True)
            batches.append(pa.record_batch([pa.array(column, pa.string()) for column in columns], names))
    if not batches:
        raise InputError("The file has a header and no rows.")
    table = pa.Table.from_batches(batches)
    stays = _without_units_and_totals(table, lines, notes)
    return drop_unnamed(table[stays], notes), np.array(lines[stays])


def _without_units_and_totals(table: pa.Table, lines: list[int], notes: list[str]) -> slice:
    first, last = ([text for column in table.columns if (text := column[row].as_py().strip())] for row in (0, -1))
    has_units = len(lines) > 1 and all(UNIT.fullmatch(text) for text in first)
    has_total = len(lines) > 2 and TOTAL.fullmatch(last[0]) is not None
    notes += [f"Line {lines[0]} holds units, and was skipped."] * has_units
    notes += [f"Line {lines[-1]} holds totals, and was skipped."] * has_total
    return slice(int(has_units), len(lines) - has_total)


def clean_names(header: list[str]) -> list[str]:
    if len(header) > MAX_COLUMNS:
        raise InputError(f"The file has {len(header):,} columns, and the limit is {MAX_COLUMNS:,}.")
    names = [" ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split()) for name in header]
    if repeated := [name for name, count in Counter(name.lower() for name in names if name).items() if count > 1]:
        raise InputError(f"More than one column is named {repeated[0]!r}. Give each a name of its own.")
    return names


def drop_unnamed(table: pa.Table, notes: list[str]) -> pa.Table:
    """An empty column with no name is padding, and a first one is the row index that pandas and R write."""
    kept = []
    for index, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        if name and not name.startswith("__index_level_"):
            kept.append(index)
        elif any(str(value or "").strip() for value in column.unique().to_pylist()):
            if not name and index:
                raise InputError(f"Column {index + 1} has values and no name. Name it in the header, or remove it.")
            notes.append(f"Column {index + 1} has no name. It was taken for a row index and left out.")
    return table.select(kept)


def _find_header(top: list[list[str]], options: Options) -> int:
    """The first row with the expected names; failing that, the first that is about as full as any."""
    expected = set(map(loosely, options.expected))
    for index, cells in enumerate(top):
        if expected and expected <= set(map(loosely, cells)):
            return index
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in top]
    return next(index for index, n in enumerate(filled) if n >= 0.7 * max(filled) and (n > 1 or max(filled) == 1))


def _fit(line: int, cells: list[str], width: int, is_sheet: bool) -> list[str]:
    """A short line of text may have lost any of its fields, so it is refused. A sheet's cells keep their places."""
    if len(cells) == width:
        return cells
    if any(map(str.strip, cells[width:])) or (len(cells) < width and not is_sheet):
        raise InputError(
            f"Line {line} has {len(cells)} fields where the header has {width}. "
            "Look for a footer, a line cut short, or a delimiter in a value that is not quoted."
        )
    return (cells + [""] * width)[:width]
