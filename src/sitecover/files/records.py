"""A log of scores, events and readings: read beside the stays, and written into a run's project for its SQL to join."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files import pieces, reader
from sitecover.files.options import Options
from sitecover.files.staging import STAYS_MODEL, listed
from sitecover.files.summary import file_notes
from sitecover.names import loosely

TABLES = ("scores", "events", "readings")
FOLDER = "sitecover_records"
READING_COLUMNS = {"time": "time", "name": "code", "value": "numeric_value"}
# macros/records/columns.sql knows OMOP's and MEDS's ids by the same names.
USUAL_KEYS = ("visit_occurrence_id", "subject_id", "person_id")
# The build warns if events differ in one of these, and are all counted.
KIND_COLUMNS = (
    "event",
    *(start + end for start in ("", "event_") for end in ("type", "kind", "code", "category")),
    "event_name",
)
OMOP_TABLES = (
    *("visit_occurrence", "person", "death", "visit_detail", "care_site", "measurement", "concept"),
    *("concept_ancestor", "fact_relationship"),
)
OMOP_COLUMNS = re.compile(
    r".*_(id|id_[12]|date|datetime)|(year|month|day)_of_birth|value_as_number|(concept|care_site)_name|"
    r"(measurement|unit|discharged?_to)_source_value",
    re.IGNORECASE,
)
CARE_SITE_DOMAIN = 57


@dataclass(frozen=True)
class Records:
    """`files` are by table. `names` are the columns that the variables ask of them."""

    files: dict[str, reader.StayFile]
    names: tuple[str, ...]
    reading_name: str

    @property
    def notes(self) -> list[str]:
        return [f"In the {table}: {note}" for table, file in self.files.items() for note in file_notes(file)]

    @property
    def columns(self) -> list[str]:
        """Those that a variable may name, though the stays lack them."""
        found = [name for name in dict.fromkeys(self.names) if any(_column(file, name) for file in self.files.values())]
        if "readings" in self.files and (column := _column(self.files["readings"], self.reading_name)):
            spellings = (
                name
                for table in self.files["readings"].tables()
                for name in table[column].unique().drop_null().to_pylist()
            )
            names = {name.lower(): name for name in spellings}.values()
            found += [f"{name}_{end}" for name in names for end in ("min", "max")]
        return found

    def write(self, folder: Path, variables: dict[str, Any]) -> dict[str, str]:
        """Columns are spelled as the variables spell them. Gives the variables that name the new models."""
        named = [variables.get(role) for role in ("stay_id", "patient_id", "outcome", "event_at", "scored_at")]
        spelled = {loosely(name): name for name in (*USUAL_KEYS, *self.names, *filter(None, named))}
        for table, file in self.files.items():
            names = [spelled.get(loosely(name), name) for name in file.columns]
            write_tables((piece.rename_columns(names) for piece in file.tables()), folder, table)
            model = STAYS_MODEL.replace("data/stays", f"data/{FOLDER}/{table}")
            (folder / "models" / FOLDER).mkdir(parents=True, exist_ok=True)
            (folder / "models" / FOLDER / f"given_{table}.sql").write_text(model)
        return {table: f"given_{table}" for table in self.files}


def write_tables(tables: Iterator[pa.Table], folder: Path, name: str) -> None:
    (folder / "data" / FOLDER).mkdir(parents=True, exist_ok=True)
    first = next(tables)
    with pq.ParquetWriter(folder / "data" / FOLDER / f"{name}.parquet", first.schema) as writer:
        for piece in chain([first], tables):
            writer.write_table(piece)


def require_flags(given: set[str], variables: dict[str, Any]) -> None:
    """The package checks these too, but only once the files are read and dbt has started."""
    given = given | {name for name, value in variables.items() if value}
    if variables.get("source") == "omop":
        given |= {"readings"} | ({"event_at"} if "events" not in given else set())
    for flag, needed in (
        *(("scores", "scored_at"), ("score_by", "scored_at"), ("lead_hours", "scored_at"), ("scored_at", "score_by")),
        *(("scored_at", "risk_columns"), ("lead_hours", "event_at"), ("event_within_hours", "event_at")),
        *(("reading_columns", "readings"), ("event_value", "events")),
    ):
        if flag in given and needed not in given:
            flags = [f"--{name.removesuffix('_columns' * (name == 'risk_columns'))}" for name in (flag, needed)]
            raise InputError(" needs ".join(flags).replace("_", "-") + ".")
    if {"site", "site_name"} <= given:
        raise InputError("Give --site or --site-name, not both.")


def read(
    sources: Mapping[str, Callable[[], Path | pa.Table]],
    variables: dict[str, Any],
    options: Options,
    may_stream: bool = False,
) -> Records:
    """Only the columns that have a part are read, and kept."""
    readings = READING_COLUMNS | (variables.get("reading_columns") or {})
    risks, outcome = tuple(listed(variables.get("risk_columns"))), variables.get("outcome", "outcome")
    event_at = tuple(listed(variables.get("event_at")))
    words = tuple(readings[role] for role in ("name", "unit") if role in readings)
    plain = Options(encoding=options.encoding, decimal=options.decimal, date_order=options.date_order)
    by_table = {
        "scores": replace(
            plain, only=(variables.get("scored_at", ""), *risks), risks=risks, own_units=options.own_units
        ),
        "events": replace(
            plain,
            only=tuple(listed(variables.get("event_value"))),
            optional=(*event_at, *KIND_COLUMNS, "numeric_value"),
            outcomes=options.outcomes,
            with_truths=True,
        ),
        "readings": replace(
            plain,
            only=tuple(readings.values()),
            categories=words,
            results=(readings["value"],),
            kept=(f"{readings['name']}=NA",),  # Sodium.
        ),
    }
    keys = [variables.get("stay_id", "stay_id"), variables.get("patient_id", "patient_id"), *USUAL_KEYS]
    files = {}
    for table, source in sources.items():
        own = by_table[table]
        own = replace(
            own,
            missing=tuple(code for code in options.missing if "=" not in code or _names(code, own.only)),
            kept=(*own.kept, *(word for word in options.kept if "=" not in word or _names(word, own.only))),
            expected=own.only,
        )
        usual = {f"key {name}": name for name in keys} | ({"outcome": outcome} if table == "events" else {})
        try:
            given = source()
            streamed = pieces.read(given, own, usual) if may_stream and isinstance(given, Path) else None
            files[table] = file = streamed or reader.read(given, own, usual=usual)
            _require_usable(file, keys)
        except InputError as error:
            raise InputError(f"In the {table}: {error}") from None
    names = [name for table in sources for name in by_table[table].only]
    return Records(files, (*names, *((*event_at, outcome) if "events" in sources else ())), readings["name"])


def without(options: Options, names: list[str]) -> Options:
    """The options of the stays, less those for columns that come from the records."""
    others = set(map(loosely, names))
    kept: dict[str, Any] = {
        part: tuple(name for name in getattr(options, part) if loosely(name) not in others)
        for part in ("risks", "banded", "unused", "expected")
    }
    for part in ("missing", "kept"):
        kept[part] = tuple(entry for entry in getattr(options, part) if not _names(entry, names))
    return replace(options, **kept)


def _require_usable(file: reader.StayFile, keys: list[str]) -> None:
    if not any(_column(file, key) for key in keys):
        raise InputError(
            f"There is no column {keys[0]!r} or {keys[1]!r} to tie a row to its stay. Give the stays' id the same name "
            "in both files, and name it with --stay-id or --patient-id. "
            f"Its columns are: {', '.join(file.all_names)[:600]}"
        )
    for name, column in file.columns.items():
        if column.fault:
            raise InputError(f"The column {name!r} {column.fault}.")


def _column(file: reader.StayFile, name: str) -> str | None:
    return next((found for found in file.columns if loosely(found) == loosely(name)), None)


def _names(entry: str, columns: list[str] | tuple[str, ...]) -> bool:
    """Whether COLUMN=VALUE names one of the columns."""
    return loosely(entry.rpartition("=")[0]) in map(loosely, columns)
