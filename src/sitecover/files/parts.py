"""A folder of Parquet files, as Spark writes. Folders named COLUMN=VALUE give that column."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files.content import require_memory


def read(folder: Path, notes: list[str]) -> pa.Table:
    if (
        (folder / "_delta_log").exists()
        or (folder / ".hoodie").exists()
        or any(folder.glob("metadata/*.metadata.json"))
    ):
        raise InputError(f"{folder} is a Delta, Hudi or Iceberg table, whose files include old rows. Export it first.")
    found = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    parts = [path for path in found if not any(name.startswith((".", "_")) for name in path.parts)]
    if uncommitted := {part for place in {part.parent for part in parts} for part in _uncommitted(folder, place)}:
        notes.append(f"{len(uncommitted)} parts are from a write that failed or was replaced, and were not read.")
        parts = [part for part in parts if part not in uncommitted]
    if not parts:
        raise InputError(f"{folder} holds no Parquet file.")
    n_cells = 0
    for part in parts:
        try:
            metadata = pq.read_metadata(folder / part)
        except pa.ArrowInvalid:
            raise InputError(
                f"A folder must hold Parquet files alone, and {folder / part} is not one, or is damaged. "
                "For a built-in cohort, give --source."
            ) from None
        n_cells += metadata.num_rows * metadata.num_columns
    require_memory(folder, sum((folder / part).stat().st_size for part in parts), n_cells)

    tables: list[pa.Table] = []
    for part in parts:
        with pq.ParquetFile(folder / part) as file:
            table = file.read()
        for name, _, value in (unquote(step).partition("=") for step in part.parts[:-1] if "=" in step):
            if name not in table.column_names:
                text = None if value in ("__HIVE_DEFAULT_PARTITION__", "NULL") else value
                table = table.append_column(name, pa.repeat(pa.scalar(text, pa.string()), table.num_rows))
        if tables and (differing := set(table.column_names) ^ set(tables[0].column_names)):
            raise InputError(f"The column {min(differing)!r} is in only one of {parts[0]} and {part}.")
        tables.append(table)
    return pa.concat_tables(tables, promote_options="permissive")


def _uncommitted(folder: Path, place: Path) -> set[Path]:
    """Databricks marks each write with _started_<id>, and lists what it added and removed in _committed_<id>."""
    names, added, removed = {path.name for path in (folder / place).iterdir()}, set(), set()
    for marker in (name for name in names if name.startswith("_committed_")):
        try:
            commit = json.loads((folder / place / marker).read_bytes())
            added.update(commit["added"])
            removed.update(commit["removed"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{folder / place / marker} is damaged, so the parts that count are unknown.") from None
    marked = {name.rpartition("_")[2] for name in names if name.startswith(("_started_", "_committed_"))}
    writes = {name: found[1] for name in names if (found := re.match(r"part-.*-tid-(\d+)-", name))}
    failed = {name for name, write in writes.items() if write in marked and name not in added}
    return {place / name for name in failed | (removed & names)}
