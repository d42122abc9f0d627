"""The folder of a run. Earlier results are never at risk, and no file of the user's is replaced."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from sitecover import InputError
from sitecover.dbt_runs.project import WAREHOUSE, connect, is_a_run
from sitecover.files.records import FOLDER as RECORDS
from sitecover.files.staging import STAYS_MODEL
from sitecover.temporary import private_folder
from sitecover.writing import Swap, swap_all

REPORT, STAGE = "report.html", ".building"
OUTPUTS = (
    *("dbt_project.yml", "profiles.yml", "packages.yml", "packages/sitecover", "dbt_packages/sitecover"),
    *("models/stays.sql", "data/stays.parquet", f"models/{RECORDS}", f"data/{RECORDS}", WAREHOUSE),
)
# Written once, since they may then hold the user's own settings.
EDITABLE = ("profiles.yml", "packages.yml")
# What outlives the data that it came from.
KEPT = (
    *("int_sitecover__calibrator_store", "sitecover__calibrators", "sitecover__calibrator_thresholds"),
    *("sitecover__set_history", "sitecover__local_thresholds", "int_sitecover__fits"),
)


def require_ours(out: Path) -> None:
    if not is_a_run(out):
        clashes = [name for name in OUTPUTS if (out / name).exists()]
    elif (out / "models/stays.sql").is_file() and (
        out / "models/stays.sql"
    ).read_bytes().split() == STAYS_MODEL.encode().split():
        clashes = []
    else:
        clashes = [name for name in ("models/stays.sql", "data/stays.parquet") if (out / name).exists()]
    if clashes:
        raise InputError(f"{out} holds a {clashes[0]} that `sitecover run` did not write. Choose another --out.")
    require_our_report(out / REPORT)


def require_our_report(path: Path) -> None:
    if path.exists():
        with path.open("rb") as file:
            head = file.read(20_000)
        if b"<title>Coverage by site</title>" not in head or b"#chooser" not in head:
            raise InputError(f"{path} exists, and sitecover did not write it. Move it, or choose another --out.")


@contextmanager
def private_files() -> Iterator[None]:
    """What this process and its children create is for its owner alone."""
    usual = os.umask(0o077)
    try:
        yield
    finally:
        os.umask(usual)


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A folder to build in, holding a copy of the warehouse. It replaces the results in `out` only on success."""
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        held.enter_context(_only_run(out))
        for left in (out / STAGE, *out.glob(f"{STAGE}-*")):
            shutil.rmtree(left, ignore_errors=True)
        stage = held.enter_context(private_folder(f"{STAGE}-", out))
        reading = held.enter_context(ExitStack())
        if has_earlier := (out / WAREHOUSE).exists():
            connect(out / WAREHOUSE, read_only=False).close()  # Folds in any write-ahead log.
            _check_blocks(
                reading.enter_context(connect(out / WAREHOUSE))
            )  # Others may read it meanwhile, but not write.
            shutil.copyfile(out / WAREHOUSE, stage / WAREHOUSE)
        yield stage
        connect(stage / WAREHOUSE, read_only=False).close()
        if has_earlier:
            _rewrite(stage / WAREHOUSE)
        reading.close()
        for path in stage.glob("*packages/**/*"):  # Copies keep the modes of their sources.
            path.chmod(0o700 if path.is_dir() else 0o600)
        _swap(stage, out)
        for path in (out / "profiles.yml", out / ".lock", *out.glob("logs/dbt.log*")):  # An earlier run's.
            path.chmod(0o600)


def _swap(stage: Path, out: Path) -> None:
    """The warehouse goes last. What is replaced goes into the stage, and is removed with it."""
    swap_all(
        [
            Swap(out / name, stage / name if os.path.lexists(stage / name) else None, stage / "replaced" / name)
            for name in OUTPUTS
            if not (name in EDITABLE and (out / name).exists())
        ]
    )


def _only_run(out: Path) -> duckdb.DuckDBPyConnection:
    """A lock that the system frees if the run is killed: DuckDB's own, on an empty file."""
    try:
        return duckdb.connect(out / ".lock")
    except duckdb.IOException:
        raise InputError(f"{out} is locked: another `sitecover run` is building there, or it is read-only.") from None


def _relations(db: duckdb.DuckDBPyConnection) -> list[tuple[str, str, str]]:
    """The kind, name and quoted path of each of sitecover's tables and views."""
    return db.sql("""
        select if(table_type = 'VIEW', 'view', 'table'), table_name, format('"{}"."{}"', table_schema, table_name)
        from information_schema.tables
        where table_schema in ('main', 'main_sitecover_private')
            and (regexp_full_match(table_name, '(int_|stg_)?sitecover__\\w+')
                or (regexp_full_match(table_name, 'stays|given_(scores|events|readings)') and table_schema <> 'main'))
    """).fetchall()


def _check_blocks(db: duckdb.DuckDBPyConnection) -> None:
    """DuckDB finds a damaged block only on reading it, and these tables are read again."""
    for _, name, path in _relations(db):
        if name in KEPT:
            db.sql(f"select max(hash(whole)) from {path} as whole").fetchall()


def drop_stale(stage: Path, built: set[str]) -> None:
    """dbt leaves a table when its model is switched off, and it would pass for a result of this run."""
    with connect(stage / WAREHOUSE, read_only=False) as db:
        for kind, name, path in _relations(db):
            if name not in built and name not in KEPT:
                db.execute(f"drop {kind} {path}")


def _rewrite(warehouse: Path) -> None:
    """A dropped table's rows stay in the file's free blocks, so the file is written afresh.

    A view of the user's that no longer binds prevents that, and then the file stays as it is.
    """
    fresh = warehouse.with_name("fresh.duckdb")
    with suppress(duckdb.CatalogException, duckdb.BinderException):
        with connect(warehouse, read_only=False) as db:
            db.execute(
                f"attach '{str(fresh).replace(chr(39), 2 * chr(39))}' as fresh; copy from database warehouse to fresh"
            )
        fresh.replace(warehouse)
