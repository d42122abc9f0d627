"""Read a file of stays into typed columns, with notes on all that was not read as written."""

import zipfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files import content, dates, delimited, grid, ids, numbers, parts, typed_formats, workbook
from sitecover.files.columns import CODE_NAME, Column, from_typed
from sitecover.files.options import Options
from sitecover.files.plain import PlainColumn
from sitecover.names import find_column, loosely

TEXT_TYPES = (pa.string(), pa.large_string())
TRUTHS = {"0", "1", "true", "false", "t", "f", "yes", "no", "y", "n"}


@dataclass(frozen=True)
class StayFile:
    """`all_names` has the columns that were not read, too. With a `spool`, `columns` hold only the first rows."""

    columns: dict[str, Column]
    n_rows: int
    notes: list[str]
    missing_codes: dict[str, set[str]]
    all_names: list[str]
    spool: IO[bytes] | None = None

    def table(self) -> pa.Table:
        return pa.table({name: column.values for name, column in self.columns.items()})

    def tables(self) -> Iterator[pa.Table]:
        """Every row, a piece at a time."""
        if not self.spool:
            yield self.table()
            return
        self.spool.seek(0)
        yield from (pa.Table.from_batches([batch]) for batch in pa.ipc.open_stream(self.spool))


def read(
    source: Path | pa.Table, options: Options, outcome: str | None = None, usual: dict[str, str] | None = None
) -> StayFile:
    """Reads a file, or a database's table. The `outcome` column keeps its words, so that the event can be named.

    The `usual` names of ids and of the outcome are read as those, if the file has them.
    """
    notes: list[str] = []
    try:
        table, lines, delimiter = (
            _read_table(source, options, notes) if isinstance(source, Path) else _named(source, "table", notes)
        )
        return _file(table, lines, delimiter, options, outcome, usual, notes)
    except MemoryError:
        raise InputError(
            f"{source if isinstance(source, Path) else 'The table'} does not fit in memory. {content.TOO_LARGE}"
        ) from None


def may_name(path: Path, names: list[str]) -> bool:
    """False where it is quick to see that a file has none of these columns: in plain text, and in Parquet."""
    if not path.is_file():
        return True
    with path.open("rb") as file:
        start = file.read(1 << 20)
    if start.startswith(b"PAR1"):
        with suppress(pa.ArrowException, OSError):
            return bool({*names} & {*pq.read_schema(path).names})
    return b"\0" in start or any(name.encode() in start or not name.isascii() for name in names if "=" in name)


def column_names(source: Path | pa.Table, options: Options) -> list[str]:
    return (_read_table(source, options, [])[0] if isinstance(source, Path) else source).column_names


def read_piece(table: pa.Table, delimiter: str | None, options: Options, usual: dict[str, str]) -> StayFile:
    notes: list[str] = []
    table, lines, _ = _named(table, "file", notes)
    return _file(table, lines, delimiter, options, None, usual, notes)


def _file(
    table: pa.Table,
    lines: np.ndarray,
    delimiter: str | None,
    options: Options,
    outcome: str | None,
    usual: dict[str, str] | None,
    notes: list[str],
) -> StayFile:
    names = table.column_names
    if options.only or options.optional:
        maybe = (*options.optional, *(usual or {}).values())
        wanted = [*options.only, *(name for name in maybe if _has(table, name))]
        wanted += [name for name in names if options.with_truths and _holds_truths(table[name])]
        table = table.select(list(dict.fromkeys(find_column(table.column_names, name) for name in wanted)))
    found = {role: name for role, name in (usual or {}).items() if _has(table, name)}
    options = replace(options, ids=(*options.ids, *(name for role, name in found.items() if role != "outcome")))
    outcome = outcome or found.get("outcome")
    columns, codes = _typed(table, lines, delimiter, options, outcome)
    return StayFile(columns, table.num_rows, notes, codes, names)


def _holds_truths(values: pa.ChunkedArray) -> bool:
    """Whether a column says yes or no in each row that it fills."""
    with suppress(pa.ArrowException):
        few = values.unique().drop_null()[: len(TRUTHS)].to_pylist()
        words = {str(value).strip().lower().removesuffix(".0") for value in few} - {"", "na", "nan", "null"}
        return bool(words) and words <= TRUTHS
    return False


def _has(table: pa.Table, name: str) -> bool:
    return loosely(name) in map(loosely, table.column_names)


def _read_table(path: Path, options: Options, notes: list[str]) -> tuple[pa.Table, np.ndarray, str | None]:
    """The table, each row's line, and the delimiter of a text file. The content, not the name, gives the format."""
    try:
        data = b"" if path.is_dir() else content.unpacked(path)
        table = parts.read(path, notes) if path.is_dir() else typed_formats.read(path, data, options.encoding, notes)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if table is not None:
        return _named(table, "file", notes)
    if data.startswith(b"PK\x03\x04"):
        return *grid.to_table(workbook.rows(data, options, notes), options, notes, is_sheet=True), None
    return delimited.read(data, options, notes)


def _named(table: pa.Table, noun: str, notes: list[str]) -> tuple[pa.Table, np.ndarray, None]:
    if not table.num_rows:
        raise InputError(f"The {noun} has no rows.")
    named = table.rename_columns(grid.clean_names(table.column_names))
    return grid.drop_unnamed(named, notes), np.arange(1, table.num_rows + 1), None


def _typed(
    table: pa.Table, lines: np.ndarray, delimiter: str | None, options: Options, outcome: str | None
) -> tuple[dict[str, Column], dict[str, set[str]]]:
    """Also the missing codes of each column that has no role."""
    names = table.column_names
    id_names, categories, unused = (
        {find_column(names, name) for name in given} for given in (options.ids, options.categories, options.unused)
    )
    outcome = outcome and find_column(names, outcome)
    risks = [name for name in options.risks if loosely(name) not in map(loosely, options.own_units)]
    spared = id_names | {find_column(names, name) for name in (outcome, *risks) if name}
    codes, kept = _by_column(names, spared, options.missing), _by_column(names, set(), options.kept)
    roles = {find_column(names, name): "banded" for name in options.banded}
    roles |= {find_column(names, name): "result" for name in options.results}
    roles |= {find_column(names, name): "risk" for name in risks} | {outcome or "": "outcome"}
    verbatim = id_names | categories | unused
    verbatim |= {name for name in names if loosely(name) == "stayid"}
    if outcome:
        kept[outcome] |= set(options.outcomes)
        verbatim |= {outcome} if any(text and not numbers.parse(text) for text in options.outcomes) else set()

    def first_look(name: str) -> Column | PlainColumn:
        values = _unwrapped(name, table[name], name in spared)
        if values.type in TEXT_TYPES:
            return PlainColumn(name, values, lines, codes[name], kept[name])
        if name in id_names | categories and pa.types.is_decimal(values.type):
            return Column(name, "number", values)
        return from_typed(name, values, codes[name])

    def finish(name: str) -> Column:
        column = found.pop(name)
        if isinstance(column, PlainColumn):
            column = (
                column.as_text() if name in verbatim else column.typed(decimal, options.date_order, roles.get(name, ""))
            )
        if name in id_names and column.kind != "other":
            return ids.as_ids(column)
        if name in categories and column.kind != "other":
            return replace(column, kind="text", values=column.values.cast(pa.large_string()))
        return column

    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        found = dict(zip(names, threads.map(first_look, names), strict=True))
        judged = [column for name, column in found.items() if isinstance(column, PlainColumn) and name not in verbatim]
        decimal = options.decimal or _decimal_mark(list(threads.map(lambda column: column.numbers, judged)), delimiter)
        del judged
        columns = dict(zip(names, threads.map(finish, names), strict=True))
    return columns, {name: codes[name] for name in names if codes[name] and name not in spared}


def _unwrapped(name: str, values: pa.ChunkedArray, has_role: bool) -> pa.ChunkedArray:
    """Text however it is stored. Whole numbers that may be codes or dates become text too, and are judged as such."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_integer(values.type) and not has_role:
        sample = [str(number) for number in values[:100].drop_null().to_pylist()]
        if CODE_NAME.fullmatch(name) or (sample and all(map(dates.DIGITS.fullmatch, sample))):
            return values.cast(pa.string())
    if values.type in (pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view()):
        with suppress(pa.ArrowInvalid):
            return values.cast(pa.large_string())
    if has_role and (isinstance(values.type, pa.BaseExtensionType) or pa.types.is_fixed_size_binary(values.type)):
        texts = [value.hex() if isinstance(value, bytes) else value and str(value) for value in values.to_pylist()]
        return pa.chunked_array([texts], pa.string())  # Such as a UUID.
    return values


def _decimal_mark(columns: list[dict[str, numbers.Number]], delimiter: str | None) -> str | None:
    """For columns that do not show their own: the file's, if it suits the delimiter. With no sign of one, a point."""
    shown = numbers.marks_shown(number for column in columns for number in column.values())
    if shown:
        is_usual = {",": shown == {"."}, ";": shown == {","}}.get(delimiter or "", len(shown) == 1)
        return shown.pop() if is_usual else None
    has_commas = any("," in text for column in columns for text in column)
    return None if delimiter == ";" or has_commas else "."


def _by_column(names: list[str], spared: set[str], declared: tuple[str, ...]) -> dict[str, set[str]]:
    """Each column's values, from VALUE and COLUMN=VALUE. The `spared` take only those declared for them."""
    values: dict[str, set[str]] = {name: set() for name in names}
    for entry in declared:
        column, _, value = entry.rpartition("=")
        for name in [find_column(names, column)] if column else set(names) - spared:
            values[name].add(value.strip())
    return values
