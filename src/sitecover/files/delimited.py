"""The rows of a CSV or TSV file, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from sitecover import InputError
from sitecover.files import bulk, grid
from sitecover.files.options import Options

DELIMITERS = ",;\t|"
# What database clients print after a result.
FOOTER = re.compile(
    rb'[\r\n]"?(?:\((\d+) rows?(?:\(s\))?(?: affected)?\)|(\d+) rows? selected\.?)"?[\s,;|]*(?:Completion time:.*)?$',
    re.IGNORECASE,
)
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    if encoding is None and b"\0" not in content and _is_utf8(content):
        return content.removeprefix(codecs.BOM_UTF8)
    return _decode(content, encoding, notes).encode()


def _is_utf8(content: bytes) -> bool:
    offsets = pa.py_buffer(np.array([0, len(content)], np.int64))
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if encoding is None and content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding} is not a known encoding.") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        text = content.decode("cp1252", errors="replace")
        # Windows-1252 is assumed only where it gives Western words: an accent here and there, and no UTF-8 beside them.
        if encoding or re.search("\ufffd|[^\0-\x7f]{4}|[\xc2\xc3][\xa0-\xbf]", text):
            raise InputError(
                f"Line {line} is not {encoding or 'UTF-8 or Windows-1252'} text. Name the encoding with --encoding."
            ) from None
        notes.append("The file is not UTF-8, and was read as Windows-1252. If accents look wrong, give --encoding.")
    if "\0" in text.rstrip("\0"):
        raise InputError("The file is not text. Give CSV, TSV, xlsx, Parquet, Feather, Stata, SAS or SPSS.")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def read(content: bytes, options: Options, notes: list[str]) -> tuple[pa.Table, np.ndarray, str]:
    """Text columns, each stay's line, and the delimiter."""
    content = as_utf8(content, options.encoding, notes)
    tail = content[-1000:].rstrip(b"\r\n\x1a")
    footer = FOOTER.search(tail)
    end = max(0, len(content) - 1000) + len(tail[: footer.start()].rstrip(b"\r\n") if footer else tail)
    delimiter = find_delimiter(content[:2_000_000].decode(errors="ignore"))

    def read_rest(line: int, header: list[str]) -> pa.Table | None:
        start = sum(len(text.encode()) for text in islice(_lines(content, end), line - 1))
        return bulk.read(memoryview(content)[start:end], delimiter, header)

    table, lines = grid.to_table(rows(_lines(content, end), delimiter), options, notes, False, read_rest)
    if footer:
        if (n_claimed := int(footer[1] or footer[2])) != table.num_rows:
            raise InputError(
                f"The footer counts {n_claimed:,} rows, and the file has {table.num_rows:,}. Export it again."
            )
        notes.append("The footer counts the rows, and was skipped.")
    return table, lines, delimiter


def _lines(content: bytes, end: int) -> Iterator[str]:
    return io.TextIOWrapper(pa.BufferReader(pa.py_buffer(content).slice(0, end)), encoding="utf-8", newline="")


def find_delimiter(text: str) -> str:
    """The one that Excel's sep= line names, or that splits the most lines into the same number of fields."""
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE):
        return declared[1]

    def evidence(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        try:
            widths = Counter(len(row) for row in islice(rows, 200) if len(row) > 1)
        except csv.Error:
            return 0, 0
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    return max(DELIMITERS, key=evidence)


def rows(lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} has a quote that is not closed, or text after a closing quote ({error})."
        ) from None
