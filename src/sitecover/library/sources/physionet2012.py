"""The PhysioNet/CinC Challenge 2012 release as one long table. Features are built from it in SQL."""

import gzip
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from sitecover import InputError

SCHEMA = pa.schema(
    {
        "stay_id": pa.string(),
        "minutes": pa.int32(),
        "parameter": pa.string(),
        "value": pa.float64(),
        "problem": pa.string(),
    }
)
RECORD = re.compile(r"(?:.*/)?(\d+)\.txt")
SET = re.compile(r"set-[abc](\.tar\.gz|\.tgz|\.tar|\.zip)?", re.IGNORECASE)
OUTCOMES = re.compile(r"outcomes-[abc]\.txt", re.IGNORECASE)
OUTCOME = "In-hospital_death"

Reading = tuple[int, str, float]


def read_or_explain(folder: Path) -> pa.Table:
    """The readings, or one row with a `problem`, which SQL reports without the traceback of a failed Python model."""
    try:
        return read(folder)
    except InputError as error:
        return pa.Table.from_pylist([{"problem": str(error)}], SCHEMA)


def read(folder: Path) -> pa.Table:
    """A row a reading. The outcome is the parameter In-hospital_death; no other field of the outcome files is read."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    sets = [path for path in paths if SET.fullmatch(path.name)]
    if not sets:
        raise InputError(f"{folder} is not a folder that holds set-a, set-b or set-c, as a folder, .tar.gz or .zip.")
    outcomes: dict[str, float] = {}
    for path in paths:
        if OUTCOMES.fullmatch(path.name):
            outcomes |= _outcomes(path)

    stays: dict[str, list[Reading]] = {}
    for path in sets:
        records = {stay: _readings(content, path) for stay, content in _records(path)}
        if not records:
            raise InputError(f"{path} holds no record file, such as 132539.txt.")
        if not records.keys() & outcomes.keys():
            raise InputError(f"{path.name} has no outcomes. Put Outcomes-{path.name[4].lower()}.txt in {folder}.")
        if any(stays.get(stay, readings) != readings for stay, readings in records.items()):
            raise InputError(f"{path} holds a different copy of a record that is also elsewhere in {folder}.")
        stays |= records

    for stay, readings in stays.items():
        readings.append((0, OUTCOME, outcomes.get(stay, -1)))
    ids = [stay for stay, readings in stays.items() for _ in readings]
    columns = [[reading[field] for readings in stays.values() for reading in readings] for field in range(3)]
    return pa.table([ids, *columns, pa.nulls(len(ids), pa.string())], schema=SCHEMA)


def _records(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each record's id and content. Archives are read in place, never unpacked."""
    try:
        if path.is_dir():
            for file in sorted(path.rglob("*.txt")):
                if match := RECORD.fullmatch(file.name):
                    yield match[1], file.read_bytes()
        elif path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                for name in archive.namelist():
                    if match := RECORD.fullmatch(name):
                        yield match[1], archive.read(name)
        else:
            with tarfile.open(path) as tar:
                for member in tar:
                    if (match := RECORD.fullmatch(member.name)) and (content := tar.extractfile(member)):
                        yield match[1], content.read()
    except (OSError, EOFError, tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path} cannot be read. Is the download complete?") from error


def _lines(content: bytes) -> list[list[str]]:
    """The fields of each line that is not empty."""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = content.decode(encoding, errors="replace").replace('"', "").replace(" ", "")
    return [line.split(",") for line in text.splitlines() if line.strip(",\t")]


def _readings(content: bytes, path: Path) -> list[Reading]:
    lines = _lines(content)
    try:
        if [name.lower() for name in lines[0]] != ["time", "parameter", "value"]:
            raise ValueError
        # Set c has rows with no parameter name.
        return [(_minutes(time), name, float(value)) for time, name, value in lines[1:] if name]
    except (ValueError, IndexError):
        raise InputError(f"A record in {path} is not in the release's form: Time,Parameter,Value.") from None


def _minutes(time: str) -> int:
    hours, minutes = time.split(":")
    return 60 * int(hours) + int(minutes)


def _outcomes(path: Path) -> dict[str, float]:
    lines = _lines(path.read_bytes())
    try:
        header = [name.lower() for name in lines[0]]
        if OUTCOME.lower() not in header:
            raise ValueError
        records = [dict(zip(header, line, strict=True)) for line in lines[1:]]
        return {record["recordid"]: float(record[OUTCOME.lower()]) for record in records}
    except (ValueError, KeyError, IndexError):
        raise InputError(f"{path} is not in the release's form: commas, with RecordID and {OUTCOME}.") from None
