"""Move a frozen calibrator between a warehouse's store and a file."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError
from sitecover.calibrators import aggregates, document, sql
from sitecover.calibrators.contents import Contents
from sitecover.cli.database import Database, Place, opened

STORE, PRIVATE = "int_sitecover__calibrator_store", "_sitecover_private"
# The types of macros/monitor/store.sql's columns, in its order.
COLUMNS = (
    "name version:int32 format_version:int32 part predictor rule alpha:float64 odds_factor:float64 assignment:int32 "
    "measurement random_measurement clinical_measurement lower_tercile:float64 median_risk:float64 "
    "upper_tercile:float64 frozen_at:timestamp invocation_id sitecover_version is_simulated:boolean settings fit "
    "stratum:int32 label:int32 cell n:int64 rank:int64 threshold:float64 column_name is_category:boolean "
    "is_required:boolean is_measurement:boolean site_id n_missing:int64 stay_id role calibrate_on risk_band:int32 "
    "group_number:int32 level patient_id risk:float64 memberships low:float64 high:float64 n_high:int64 n_events:int64 "
    "expected_events:float64 n_judged_events:int64 n_judged_missed:int64"
)
TYPES = {name: type_ or "string" for name, _, type_ in (text.partition(":") for text in COLUMNS.split())}


def export(place: Place, name: str, version: int, path: Path, with_ids: bool, with_stays: bool = True) -> None:
    is_sql = path.suffix.lower() == ".sql"
    if is_sql and with_ids:
        raise InputError("A SQL expression holds no ids. Leave out --with-ids, or export to a .json file.")
    if path.exists() and not (path.read_bytes().startswith(sql.MARKER.encode()) if is_sql else document.is_ours(path)):
        raise InputError(f"{path} exists, and sitecover did not write it. Choose another --out.")
    with opened(place) as db:
        schema, exists = _store_schema(db, place)
        if not exists:
            raise InputError(f"{place} has no calibrator. Freeze one with sitecover_freeze.")
        store = db.table(STORE, schema)
        rows = _named(store, name, version)
        if not rows:
            held = store.select("name", "version").distinct().to_pyarrow().to_pylist()
            listed = ", ".join(sorted(f"{row['name']} version {row['version']}" for row in held)) or "none"
            raise InputError(f"{place} has no calibrator {name} version {version}. It has: {listed}.")
    rows = [{name: value for name, value in row.items() if value is not None} for row in rows]
    if is_sql:
        path.write_text(sql.expression(Contents(rows)), encoding="utf-8", newline="")
    else:
        document.write(rows if with_stays else aggregates.without_stays(rows), path, with_ids)


def import_(path: Path, place: Place) -> str:
    """Adds the calibrator in one insert, and says what happened. A version that exists never changes."""
    rows = document.read(path)
    (header,) = (row for row in rows if row["part"] == "calibrator")
    title = f"{header['name']} version {header['version']}"
    withheld = [row for row in rows if row["part"] == "stay" and "stay_id" not in row]
    for number, row in enumerate(withheld):
        row["stay_id"] = f"withheld {number}"

    with opened(place, may_write=True) as db:
        schema, exists = _store_schema(db, place)
        if not exists:
            db.backend.create_database(schema, force=True)
            db.backend.create_table(STORE, schema=TYPES, database=db.location(schema))
        store = db.table(STORE, schema)
        same = _named(store.filter(store["part"] == "calibrator"), header["name"], header["version"])
        if frozen_by := [row["invocation_id"] for row in same]:
            if frozen_by != [header["invocation_id"]]:
                raise InputError(f"{place} already holds another {title}, and a frozen version never changes.")
            return f"{title} is already there."
        if {name for row in rows for name in row} - set(store.columns):
            raise InputError(f"The store in {place} has an older format. Run `dbt build --select {STORE}` first.")
        _insert(db, schema, pa.Table.from_pylist(rows, store.schema().to_pyarrow()))
    caveat = " The file holds no ids, so the monitor cannot leave out the study's own patients."
    has_ids = not withheld and any(row["part"] == "stay" for row in rows)
    return f"Imported {title}. Name it in sitecover_apply, and build.{caveat * (not has_ids)}"


def _named(store: Any, name: str, version: int) -> list[document.Row]:
    """The name stays out of the query, where Spark would substitute ${...} in it."""
    rows = store.filter(store["version"] == version).to_pyarrow()
    return rows.filter(pc.equal(rows["name"], name)).to_pylist()


def _insert(db: Database, schema: str, rows: pa.Table) -> None:
    """Ibis would pass the rows to PostgreSQL and Spark through pandas, which mistakes null for NaN."""
    if db.backend.name == "postgres":
        from psycopg.sql import SQL, Identifier

        statement = SQL("copy {} from stdin").format(Identifier(schema, STORE))
        with db.backend.con.transaction(), db.backend.con.cursor().copy(statement) as copy:
            for row in rows.to_pylist():
                copy.write_row(list(row.values()))
    elif db.backend.name == "pyspark":
        from pyspark.sql import SparkSession

        SparkSession.active().createDataFrame(rows).write.insertInto(f"`{schema}`.{STORE}")
    else:
        db.backend.insert(STORE, rows, database=db.location(schema))


def _store_schema(db: Database, place: Place) -> tuple[str, bool]:
    """The schema of the store, and whether it is there yet."""
    found, target = db.schemas_with(STORE), place.schema or db.schema
    for schema in found:
        if target and schema in (target + PRIVATE, target):
            return schema, True
    if not target and len(found) > 1:
        raise InputError(f"{place} has several stores of calibrators. Give --schema, as one of: {', '.join(found)}.")
    if not target and found:
        return found[0], True
    if not target and db.backend.name != "duckdb":
        raise InputError("Give --schema, the target schema of the dbt project.")
    return (target or "main") + PRIVATE, False
