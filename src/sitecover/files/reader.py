"""Read a file of stays into typed columns, with notes on all that was not read as written."""

import gzip
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files import delimited, grid, numbers, workbook
from sitecover.files.columns import Column, TextColumn, from_typed
from sitecover.files.options import Options, find_column


@dataclass(frozen=True)
class StayFile:
    columns: dict[str, Column]
    n_rows: int
    notes: list[str]


def read(path: Path, options: Options, outcome: str | None = None) -> StayFile:
    """The `outcome` column keeps its words, so that the event can be named as the file spells it."""
    notes: list[str] = []
    table, lines, delimiter = _read_table(path, options, notes)
    names = table.column_names
    ids, categories, unused = (
        {find_column(names, name) for name in given} for given in (options.ids, options.categories, options.unused)
    )
    outcome = outcome and find_column(names, outcome)
    spared = ids | {find_column(names, name) for name in (outcome, *options.risks) if name}
    codes = _codes(names, spared, options.missing)

    texts, columns = {}, {}
    for name, values in zip(names, table.columns, strict=True):
        type_ = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
        if type_ in (pa.string(), pa.large_string(), pa.string_view()):
            texts[name] = TextColumn(name, values.cast(type_), lines, codes[name])
        else:
            column = from_typed(name, values.cast(type_), codes[name])
            is_text = name in ids | categories and column.kind != "other"
            columns[name] = replace(column, kind="text", values=column.values.cast(pa.string())) if is_text else column

    judged = {name: column for name, column in texts.items() if name not in ids | categories | unused}
    decimal = options.decimal or _decimal_mark(list(judged.values()), delimiter)
    for name, text in texts.items():
        columns[name] = text.typed(decimal, options.date_order, name == outcome) if name in judged else text.as_text()
    return StayFile({name: columns[name] for name in names}, table.num_rows, notes)


def _read_table(path: Path, options: Options, notes: list[str]) -> tuple[pa.Table, np.ndarray, str | None]:
    """The table, each row's line, and the delimiter of a text file. The content, not the name, gives the format."""
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        if content.startswith(b"PAR1"):
            file = pq.ParquetFile(pa.BufferReader(content))
            names = grid.clean_names(file.schema_arrow.names)
            table = grid.drop_unnamed(file.read().rename_columns(names), notes)
            if not table.num_rows:
                raise InputError("The file has no rows.")
            return table, np.arange(1, table.num_rows + 1), None
    except (OSError, EOFError, zlib.error, pa.ArrowException) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None

    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The file is an old or password-protected Excel workbook. Save it as plain xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return *grid.to_table(workbook.rows(content, options, notes), options, notes, is_sheet=True), None
    text = delimited.decode(content, options.encoding, notes)
    delimiter = delimited.find_delimiter(text)
    return *grid.to_table(delimited.rows(text, delimiter), options, notes, is_sheet=False), delimiter


def _decimal_mark(columns: list[TextColumn], delimiter: str | None) -> str | None:
    """For columns that do not show their own: the file's, if it suits the delimiter. With no sign of one, a point."""
    shown = numbers.marks_shown(number for column in columns for number in column.numbers.values())
    if shown:
        is_usual = {",": shown == {"."}, ";": shown == {","}}.get(delimiter or "", len(shown) == 1)
        return shown.pop() if is_usual else None
    has_commas = any("," in text for column in columns for text in column.numbers)
    return None if delimiter == ";" or has_commas else "."


def _codes(names: list[str], spared: set[str], declared: tuple[str, ...]) -> dict[str, set[str]]:
    """Each column's missing-value codes. Ids, the outcome and probabilities take only those declared for them."""
    codes: dict[str, set[str]] = {name: set() for name in names}
    for entry in declared:
        column, _, code = entry.rpartition("=")
        for name in [find_column(names, column)] if column else set(names) - spared:
            codes[name].add(code.strip())
    return codes
