"""The report's tables as CSV files that are safe to open in a spreadsheet."""

import json
import re
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd

from sitecover import InputError

MANIFEST = ".sitecover.json"


def csv_files(tables: dict[str, pd.DataFrame], folder: Path, is_simulated: bool) -> dict[Path, bytes | None]:
    """For `write_files`. An earlier export's files are replaced, or removed if their table is gone, and no others."""
    files = {}
    for name, table in tables.items():
        labelled = table.assign(is_simulated=True) if is_simulated else table
        files[f"{name}.csv"] = as_csv(labelled)
    ours = _earlier_files(folder, tables)
    if clashes := [name for name in files if (folder / name).exists() and name not in ours]:
        raise InputError(
            f"{folder / clashes[0]} exists, and is not as sitecover wrote it. Move it, or export elsewhere."
        )

    files[MANIFEST] = json.dumps({name: sha256(content).hexdigest() for name, content in files.items()}).encode()
    return {folder / name: files.get(name) for name in (*sorted(ours - files.keys()), *files)}


def _earlier_files(folder: Path, tables: dict[str, pd.DataFrame]) -> set[str]:
    """By their digests. Release 0.1.0 kept none, so its files are known by their headers."""
    found = [path for path in folder.glob("*.csv") if path.is_file()]
    with suppress(FileNotFoundError, ValueError):
        digests = json.loads((folder / MANIFEST).read_text())
        return {
            path.name
            for path in found
            if path.name in digests and digests[path.name] == sha256(path.read_bytes()).hexdigest()
        }
    ours = set()
    for path in (path for path in found if path.stem in tables):
        header = path.read_bytes().partition(b"\n")[0].decode(errors="replace").rstrip()
        names, columns = header.removeprefix("\ufeff").split(","), tables[path.stem].columns
        if header.startswith(f"\ufeff{columns[0]},") and set(names) <= {*columns, "is_simulated"}:
            ours.add(path.name)
    return ours


def as_csv(table: pd.DataFrame) -> bytes:
    return table.astype(object).map(_as_text).to_csv(index=False).encode("utf-8-sig")


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, also after a semicolon or a line break."""
    if not isinstance(value, str):
        return value
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])", r"\1'", value)
