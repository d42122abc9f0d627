"""Find the header and the stays among rows of text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from sitecover import InputError
from sitecover.files.options import MAX_COLUMNS, Options
from sitecover.names import loosely

UNIT = re.compile(r"[(\[].*[)\]]|%|-+|[\w^*µ]*[a-z]/[a-z][\w/]*|mmhg|bpm|kg|cm|ml|years|°[cf]", re.IGNORECASE)
TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
VALUE = re.compile(r"[-+]?[.,]?\d[-\d.,/: T]*|NULL|NA")
Row = tuple[int, list[str]]


def to_table(
    rows: Iterator[Row],
    options: Options,
    notes: list[str],
    is_sheet: bool,
    read_rest: Callable[[int, list[str]], pa.Table | None] | None = None,
) -> tuple[pa.Table, np.ndarray]:
    """Text columns under their headers, and each stay's line in the file.

    `read_rest(line, header)` may give all the rows from a line on at once.
    """
    rows = (row for row in rows if any(map(str.strip, row[1])))
    top = list(islice(rows, 100))
    if not top:
        raise InputError("The file is empty.")
    start = _find_header([cells for _, cells in top], options)
    (header_line, header), below = top[start], [cells for _, cells in top[start + 1 :]]
    if start:
        notes.append(f"The header is on line {header_line}; what is above it was skipped.")
    if not _has_names(header, options) and _holds_values(header, below):
        raise InputError(
            f"The file has no header: line {header_line} holds values, not column names. Add a header row."
        )
    if not is_sheet and _has_row_names(header, below):
        header = ["", *header]
    clean_names(header[: max(index for index, cell in enumerate(header) if cell.strip()) + 1])

    table = read_rest(top[start + 1][0], header) if read_rest and below else None
    if table is None:
        table, lines = _row_by_row(chain(top[start + 1 :], rows), header, notes, is_sheet)
    else:
        table, lines = table.rename_columns(clean_names(header)), top[start + 1][0] + np.arange(table.num_rows)
    stays = _without_units_and_totals(table, lines, notes)
    return drop_unnamed(table[stays], notes), lines[stays]


def _row_by_row(
    body: Iterator[Row], header: list[str], notes: list[str], is_sheet: bool
) -> tuple[pa.Table, np.ndarray]:
    while not header[-1].strip():
        header = header[:-1]
    names, lines, batches = clean_names(header), [], []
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
    return pa.Table.from_batches(batches), np.array(lines)


def _has_names(cells: list[str], options: Options) -> bool:
    return bool(options.expected) and set(map(loosely, options.expected)) <= set(map(loosely, cells))


def _holds_values(header: list[str], below: list[list[str]]) -> bool:
    """Most cells are like those under them; or two are, and no word stands over a column of numbers."""
    n_alike, has_title = 0, False
    for index, cell in enumerate(map(str.strip, header)):
        column = [row[index].strip() for row in below if row != header and index < len(row) and row[index].strip()]
        is_alike = bool(VALUE.fullmatch(cell)) or cell in column
        n_alike += is_alike
        has_title |= (
            bool(cell) and not is_alike and 2 * sum(bool(VALUE.fullmatch(text)) for text in column) > len(column)
        )
    return 2 * n_alike > sum(bool(cell.strip()) for cell in header) or (n_alike >= 2 and not has_title)


def _has_row_names(header: list[str], below: list[list[str]]) -> bool:
    """R's write.table gives the column of row numbers no place in the header."""
    if not below or any(len(row) != len(header) + 1 or not row[0].isdecimal() for row in below):
        return False
    numbers = [int(row[0]) for row in below]
    is_rising = numbers == sorted(set(numbers)) and numbers[-1] <= 10 * len(numbers)
    return is_rising and any(row[-1].strip() for row in below)


def _without_units_and_totals(table: pa.Table, lines: np.ndarray, notes: list[str]) -> slice:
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
    for index, cells in enumerate(top):
        if _has_names(cells, options):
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
