"""A long Parquet or CSV file, read a piece at a time so that it is never all in memory.

Each piece is typed as a file of its own would be. If the pieces do not all read alike, or the file is irregular, this
gives up, and the whole file is read at once.
"""

import csv
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files import delimited, grid, reader
from sitecover.files.options import Options

LONG_BYTES, PIECE_ROWS = 1 << 25, 1_000_000
DAY_OR_MONTH_FIRST = r"^\s*\d{1,2}[-/.]\d{1,2}[-/.]"
NO_RECORD = rf"^\s*({grid.TOTAL.pattern})?\s*$"


def read(path: Path, options: Options, usual: dict[str, str]) -> reader.StayFile | None:
    """The file's `columns` are its first piece, and its `spool`, a file with no name, has every row."""
    if not path.is_file() or path.stat().st_size < LONG_BYTES or options.encoding:
        return None
    spool = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        pieces = (reader.read_piece(table, delimiter, options, usual) for table, delimiter in _tables(path, options))
        first = next(pieces)
        table, notes = first.table(), [first.columns]
        n_rows = table.num_rows
        with pa.ipc.new_stream(spool, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
            writer.write_table(table)
            for piece in pieces:
                writer.write_table(piece.table())  # It refuses other types.
                notes.append({name: replace(column, values=pa.nulls(0)) for name, column in piece.columns.items()})
                n_rows += piece.n_rows
    except (InputError, pa.ArrowException, OSError, StopIteration, UnicodeError, csv.Error):
        spool.close()
        return None
    columns = {
        name: replace(
            column,
            notes=_added([note for piece in notes for note in piece[name].notes]),
            fault=max(piece[name].fault for piece in notes),
        )
        for name, column in first.columns.items()
    }
    return replace(first, columns=columns, n_rows=n_rows, spool=spool)


def _tables(path: Path, options: Options) -> Iterator[tuple[pa.Table, str | None]]:
    with path.open("rb") as file:
        start = file.read(1 << 20)
    if start.startswith(b"PAR1"):
        delimiter, batches = None, pq.ParquetFile(path).iter_batches(PIECE_ROWS)
    else:
        text = start.rpartition(b"\n")[0].decode("utf-8-sig")
        if not text:
            raise InputError("Its lines do not end in a line feed.")
        delimiter = delimited.find_delimiter(text)
        header = next(csv.reader(text.splitlines(), delimiter=delimiter))
        batches = pyarrow.csv.open_csv(
            pa.OSFile(str(path)),
            pyarrow.csv.ReadOptions(block_size=32 * PIECE_ROWS, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(header, pa.string())),
        )
    for batch in batches:
        if delimiter and pc.any(pc.match_substring_regex(batch[0], NO_RECORD, ignore_case=True)).as_py():
            raise InputError("A row may be blank, or hold units or totals.")
        # One piece could take 01/02 for January, and the next for February.
        for column in (column for column in batch.columns if column.type in reader.TEXT_TYPES):
            if not options.date_order and pc.any(pc.match_substring_regex(column[:1000], DAY_OR_MONTH_FIRST)).as_py():
                raise InputError("The order of days and months must be judged on the whole file.")
        yield pa.Table.from_batches([batch]), delimiter


def _added(notes: list[str]) -> list[str]:
    """Notes that begin with a count, and say the same of it, become one."""
    counts, wordings = Counter[str](), dict[str, str]()
    for note in notes:
        count, rest = re.findall(r"^(\d*)(.*)", note, re.DOTALL)[0]
        kind = re.sub(r" such as .*", " such as", rest)
        counts[kind] += int(count or 0)
        wordings.setdefault(kind, rest)
    return [f"{counts[kind] or ''}{rest}" for kind, rest in wordings.items()]
