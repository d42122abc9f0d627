"""The CSV file that leaves a hospital (docs/reference/formats.md). It survives a spreadsheet, and shows any edit."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from hashlib import md5
from pathlib import Path
from typing import Any

from sitecover import InputError
from sitecover.files import content, delimited, workbook
from sitecover.files.options import Options
from sitecover.names import loosely
from sitecover.writing import write_files

VERSION = 2
FORMAT = re.compile(r"sitecover share (\d+)")
# A spreadsheet may take these for a formula, a number, a date, a truth value or a blank.
NOT_PLAIN = re.compile(
    r"[^\w{]|[\d_]|(jan|feb|m[aä][ryi]|apr|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*\W*\d|"
    r"(true|false|wahr|falsch|vrai|faux|n/?a|nan|null|none|inf|infinity)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Line:
    """A row of sitecover__share."""

    format: str
    study: str
    score: str
    outcome: str
    period: str
    alpha: float
    settings: str
    site_id: str
    among: str
    part: str
    n: int | None
    first_rank: int | None
    last_rank: int | None
    risk_from: float | None
    risk_to: float | None

    def checksum(self, n_lines: int) -> str:
        """As the table has it."""
        edges = [None if edge is None else round(edge * 1e5) for edge in (self.risk_from, self.risk_to)]
        numbers = [round(self.alpha * 1e9), self.n, self.first_rank, self.last_rank, *edges, n_lines]
        texts = [value for value in astuple(self) if isinstance(value, str)]
        texts += ["" if number is None else str(number) for number in numbers]
        return "x" + md5("|".join(texts).encode(), usedforsecurity=False).hexdigest()[:8]


COLUMNS = [field.name for field in fields(Line)]
HEADER = [*COLUMNS, "checksum"]


def write(lines: list[Line], path: Path) -> None:
    text = io.StringIO()
    rows = [[*map(_as_cell, astuple(line)), line.checksum(len(lines))] for line in lines]
    csv.writer(text).writerows([HEADER, *rows])
    write_files({path: text.getvalue().encode("utf-8-sig")})


def is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(200).startswith(",".join(HEADER).encode("utf-8-sig"))


def _as_cell(value: Any) -> Any:
    """An apostrophe keeps text as text: at its start, and wherever a spreadsheet might begin a new cell."""
    if not isinstance(value, str):
        return value
    return "'" * bool(NOT_PLAIN.match(value)) + re.sub(r"(?<=[;\t\r\n])(?=[\s\"]*[-=+@]|')", "'", value)


def read(path: Path) -> list[Line]:
    rows = _rows(path)
    versions = {int(found[1]) for _, cells in rows for cell in cells if (found := FORMAT.fullmatch(cell.strip()))}
    if not versions:
        raise InputError(f"{path} is not a file from `sitecover share`.")
    if max(versions) > VERSION:
        raise InputError(f"{path} has format {max(versions)}, which needs a newer sitecover. This one reads {VERSION}.")
    header = next((names for _, cells in rows if {*map(loosely, HEADER)} <= {*(names := [*map(loosely, cells)])}), None)
    if header is None:
        raise damaged(path, "its header is missing, or lacks a column")
    records = {number: dict(zip(header, cells, strict=False)) for number, cells in rows}
    records = {number: record for number, record in records.items() if "sitecover" in record.get("format", "")}
    lines = {number: _line(path, number, record) for number, record in records.items()}
    changed = [n for n, line in lines.items() if line.checksum(len(lines)) != records[n].get("checksum", "").strip()]
    if len(changed) == len(lines) or len({*lines.values()}) < len(lines):
        raise damaged(path, "rows were lost or added, or a name was changed")
    if changed:
        raise damaged(path, f"line {changed[0]} was changed")
    return list(lines.values())


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Ask for the file as `sitecover share` wrote it.")


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    try:
        data = content.unpacked(path)
        return list(workbook.rows(data, Options(), []) if data.startswith(b"PK\x03\x04") else _text_rows(data))
    except (InputError, OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or re.sub(r" (Name|Give|Export) .*", "", str(error))
        raise InputError(f"{path} cannot be read as a file from `sitecover share`. {cause}") from None


def _text_rows(data: bytes) -> Iterator[tuple[int, list[str]]]:
    """A spreadsheet that expects semicolons puts each line in one cell, and may save it so."""
    text = delimited.as_utf8(data, None, []).decode()
    for number, cells in delimited.rows(io.StringIO(text, newline=""), delimited.find_delimiter(text)):
        yield number, next(csv.reader(cells[:1])) if cells and not any(cells[1:]) else cells


def _line(path: Path, number: int, record: dict[str, str]) -> Line:
    cells: dict[str, Any] = {}
    try:
        for name in COLUMNS:
            cell = record[loosely(name)]
            if name in ("n", "first_rank", "last_rank"):
                digits = re.sub(r"[,.'\s](?=\d{3})|[,.]0{1,2}$", "", cell.strip())
                cells[name] = int(digits) if digits else None
            elif name in ("alpha", "risk_from", "risk_to"):
                cells[name] = _fraction(cell) if cell.strip() or name == "alpha" else None
            else:
                cells[name] = re.sub(r"(^|[;\t\r\n])'", r"\1", cell)
    except KeyError:
        raise damaged(path, f"line {number} is cut short") from None
    except ValueError:
        raise damaged(path, f"line {number} has no fitting number for {name}") from None
    return Line(**cells)


def _fraction(cell: str) -> float:
    """With the nine decimals that an alpha can have, since a spreadsheet may write seventeen digits."""
    text = cell.strip().replace(",", ".")
    value = round(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 9)
    if not 0 <= value <= 1:
        raise ValueError(cell)
    return value
