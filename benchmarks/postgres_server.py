"""A throwaway PostgreSQL server on a local socket, with its default settings. The tests use it too."""

import io
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ibis
import pyarrow.csv as csv
import pyarrow.parquet as pq

USER, PASSWORD = "analyst", "p@ss-not-for-logs"


def programs() -> Path | None:
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
    return next((Path(path).resolve().parent for path in found if path), None)


@contextmanager
def server() -> Iterator[dict[str, str]]:
    """Gives the variables that dbt_project/postgres/profiles.yml reads. Text sorts as in English, not by bytes."""
    binaries, owner = programs() or Path(), "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory(prefix="pg") as folder:
        (Path(folder) / "password").write_text(PASSWORD)
        if owner:
            shutil.chown(folder, owner)

        def run(program: str, *args: str) -> None:
            subprocess.run(
                [binaries / program, "-D", "data", *args], cwd=folder, user=owner, check=True, stdout=subprocess.DEVNULL
            )

        collation = ["--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US"]
        run("initdb", "-U", USER, "--pwfile=password", "--auth=scram-sha-256", "--no-sync", *collation)
        run("pg_ctl", "start", "--log=log", f"--options=-k {folder} -h '' -p 5432")
        try:
            yield {
                "PGHOST": folder,
                "PGPORT": "5432",
                "PGDATABASE": "postgres",
                "PGUSER": USER,
                "DBT_ENV_SECRET_PGPASSWORD": PASSWORD,
            }
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def load(variables: dict[str, str], parquet: Path, name: str) -> None:
    db = ibis.postgres.connect(host=variables["PGHOST"], user=USER, password=PASSWORD, database="postgres")
    file = pq.ParquetFile(parquet)
    db.create_table(name, schema=ibis.Schema.from_pyarrow(file.schema_arrow))
    with db.con.transaction(), db.con.cursor() as cursor:
        with cursor.copy(f"copy {name} from stdin (format csv)") as copy:
            for batch in file.iter_batches():
                csv.write_csv(batch, text := io.BytesIO(), csv.WriteOptions(include_header=False))
                copy.write(text.getvalue())
        cursor.execute(f"analyze {name}")
    db.disconnect()
