"""Formats whose columns have types: Parquet, Feather, Stata and SAS."""

import io
import re
import warnings
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.cli.files.content import require_memory

SAS7BDAT = b"\0" * 12 + b"\xc2\xea\x81\x60"
XPORT_ZERO = 16.0**-65  # What pandas makes of a transport file's 0.


def read(path: Path, content: bytes, encoding: str | None) -> pa.Table | None:
    """None if the content is in none of these formats."""
    if content.startswith(b"PAR1"):
        file = pq.ParquetFile(pa.BufferReader(content))
        require_memory(path, len(content), _n_cells(file))
        return file.read()
    if content.startswith((b"ARROW1", b"FEA1")):
        return feather.read_table(pa.BufferReader(content))
    if content.startswith(b"\xff\xff\xff\xff"):
        return pa.ipc.open_stream(content).read_all()
    is_stata = re.match(rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01", content) is not None
    is_xport = content.startswith(b"HEADER RECORD*******LIBRARY")
    if not (is_stata or is_xport or content.startswith(SAS7BDAT)):
        return None
    if is_xport and content.count(b"HEADER RECORD*******MEMBER") > 1:
        raise InputError("The SAS transport file holds several data sets. Export the stays alone.")
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = _stata(content) if is_stata else _sas(content, is_xport, encoding)
    except Exception as error:  # pandas fails on a damaged file in many ways, and may quote it.
        if isinstance(error, MemoryError):
            raise
        raise InputError(
            f"{path} cannot be read: it is a damaged {'Stata' if is_stata else 'SAS'} file, or in another --encoding."
        ) from None
    return pa.Table.from_pandas(frame, preserve_index=False)


def _stata(content: bytes) -> pd.DataFrame:
    """A column's value labels replace its codes, if every code has one."""
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        frame = reader.read(convert_categoricals=False)
    try:
        labelled = pd.read_stata(io.BytesIO(content))
    except ValueError:  # Two codes share a label.
        return frame
    for name, column in labelled.select_dtypes("category").items():
        if all(isinstance(level, str) for level in column.cat.categories):
            frame[name] = column
    return frame


def _sas(content: bytes, is_xport: bool, encoding: str | None) -> pd.DataFrame:
    def load(encoding: str) -> pd.DataFrame:
        return pd.read_sas(io.BytesIO(content), format="xport" if is_xport else "sas7bdat", encoding=encoding)

    if not is_xport:
        return load(encoding or "infer")
    if len(content) % 80:
        raise ValueError("cut short")
    try:
        return load(encoding or "utf-8").replace(XPORT_ZERO, 0.0)
    except UnicodeDecodeError:
        return load(encoding or "cp1252").replace(XPORT_ZERO, 0.0)


def read_parts(folder: Path) -> pa.Table:
    """A folder of Parquet files, as Spark writes. Folders named COLUMN=VALUE give that column."""
    if (
        (folder / "_delta_log").exists()
        or (folder / ".hoodie").exists()
        or any(folder.glob("metadata/*.metadata.json"))
    ):
        raise InputError(f"{folder} is a Delta, Hudi or Iceberg table, whose files include old rows. Export it first.")
    found = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    parts = [path for path in found if not any(name.startswith((".", "_")) for name in path.parts)]
    files = {}
    for part in parts:
        try:
            files[part] = pq.ParquetFile(folder / part)
        except pa.ArrowInvalid:
            raise InputError(
                f"A folder must hold Parquet files alone, and {folder / part} is not one, or is damaged. "
                "For a built-in cohort, give --source."
            ) from None
    if not files:
        raise InputError(f"{folder} holds no Parquet file.")
    require_memory(folder, sum((folder / part).stat().st_size for part in parts), sum(map(_n_cells, files.values())))

    tables: list[pa.Table] = []
    for part, file in files.items():
        with file:
            table = file.read()
        for name, _, value in (unquote(step).partition("=") for step in part.parts[:-1] if "=" in step):
            if name not in table.column_names:
                text = None if value in ("__HIVE_DEFAULT_PARTITION__", "NULL") else value
                table = table.append_column(name, pa.repeat(pa.scalar(text, pa.string()), table.num_rows))
        if tables and (differing := set(table.column_names) ^ set(tables[0].column_names)):
            raise InputError(f"The column {min(differing)!r} is in only one of {parts[0]} and {part}.")
        tables.append(table)
    return pa.concat_tables(tables, promote_options="permissive")


def _n_cells(file: pq.ParquetFile) -> int:
    return file.metadata.num_rows * file.metadata.num_columns
