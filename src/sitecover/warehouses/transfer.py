"""Move a frozen calibrator between a warehouse's store and a file."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError, package
from sitecover.calibrators import aggregates, document, review, sql
from sitecover.calibrators.contents import Contents
from sitecover.warehouses.database import Database, Place, opened
from sitecover.writing import write_files

STORE, PRIVATE = "int_sitecover__calibrator_store", "_sitecover_private"
IBIS_TYPES = {"text": "string", "double": "float64", "int": "int32", "bigint": "int64"}


def export(
    place: Place, name: str, version: int, path: Path, with_ids: bool, with_stays: bool = True, gives: str | None = None
) -> None:
    is_sql = path.suffix.lower() == ".sql"
    if gives and not is_sql:
        raise InputError("--gives is for a SQL expression. A .json file holds everything.")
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
        write_files({path: sql.expression(Contents(rows), gives or "set").encode()})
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
            if schema not in db.backend.list_databases():  # On DuckDB, Ibis's `force` would replace it.
                db.backend.create_database(schema)
            columns = package.constant("monitor/store.sql", "store_columns")
            types = {name: IBIS_TYPES.get(type_, type_) for name, type_ in columns.items()}
            db.backend.create_table(STORE, schema=types, database=db.location(schema))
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
    warning = "".join(f"\nWarning: {doubt}" for doubt in review.decision(Contents(rows).settings))
    has_ids = not withheld and any(row["part"] == "stay" for row in rows)
    return f"Imported {title}. Name it in sitecover_apply, and build.{caveat * (not has_ids)}{warning}"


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
