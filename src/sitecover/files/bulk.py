"""Arrow's fast reading of delimited text, used only where it gives what reading row by row would."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as csv

QUOTE, NEWLINE, RETURN = b'"\n\r'


def read(body: memoryview, delimiter: str, header: list[str]) -> pa.Table | None:
    """Text columns, if each line is one stay. None if any is blank, broken, of another width or the header again."""
    if not len(body) or not delimiter.isascii() or (n_lines := _count_lines(body, ord(delimiter))) is None:
        return None
    names = [str(index) for index in range(len(header))]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            csv.ReadOptions(column_names=names, block_size=1 << 23),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    is_regular = table.num_rows == n_lines and not _has_row(table, header) and not _has_row(table, [""] * len(header))
    return table if is_regular else None


def _count_lines(body: memoryview, delimiter: int) -> int | None:
    """None unless quotes come in pairs that begin and end fields, within a line."""
    text, n_lines, n_quotes = np.frombuffer(body, np.uint8), 1, 0
    is_edge = np.isin(np.arange(256), [delimiter, QUOTE, NEWLINE, RETURN])
    for start in range(0, len(text), 1 << 20):
        block = text[start : start + (1 << 20)]
        quotes, ends = np.flatnonzero(block == QUOTE) + start, np.flatnonzero(block == NEWLINE) + start
        outside = np.concatenate([quotes[n_quotes % 2 :: 2] - 1, quotes[1 - n_quotes % 2 :: 2] + 1])
        if not is_edge[text[outside.clip(0, len(text) - 1)]].all():
            return None
        if ((np.searchsorted(quotes, ends) + n_quotes) % 2).any():
            return None
        n_lines, n_quotes = n_lines + len(ends), n_quotes + len(quotes)
    return None if n_quotes % 2 else n_lines


def _has_row(table: pa.Table, cells: list[str]) -> bool:
    for name, cell in zip(table.column_names, cells, strict=True):
        if not table.num_rows:
            break
        table = table.filter(pc.equal(pc.utf8_trim_whitespace(table[name]), cell.strip()))
    return table.num_rows > 0
