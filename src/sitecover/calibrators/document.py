"""A frozen calibrator's stored rows as one JSON document (docs/reference/formats.md)."""

import json
import math
from collections import defaultdict
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import Any

from sitecover import InputError
from sitecover.writing import write_files

KIND, FILE_VERSION, STORE_FORMAT = "sitecover_calibrator", 1, 4
SHARED = ("name", "version", "format_version")
IDS = ("stay_id", "patient_id")
Row = dict[str, Any]


def write(rows: list[Row], path: Path, with_ids: bool) -> None:
    """Rows are sorted, so that their order says nothing of the ids that were left out."""
    parts, left_out = defaultdict(list), (*SHARED, "part", *(() if with_ids else IDS))
    for row in rows:
        parts[row["part"]].append(
            {name: _plain(value) for name, value in row.items() if value is not None and name not in left_out}
        )
    content = {name: rows[0][name] for name in SHARED} | {"has_ids": with_ids}
    content["parts"] = {part: sorted(parts[part], key=_canonical) for part in sorted(parts)}
    text = json.dumps({KIND: FILE_VERSION, "sha256": _digest(content)} | content, allow_nan=False) + "\n"
    write_files({path: text.encode()})


def is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return KIND.encode() in file.read(100)


def read(path: Path) -> list[Row]:
    """Each row has only its columns that are not null."""
    try:
        content = json.loads(path.read_bytes())
        file_version, digest = content.pop(KIND), content.pop("sha256", None)
        is_newer = file_version > FILE_VERSION or content["format_version"] > STORE_FORMAT
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a whole file from `sitecover export`.") from None
    if is_newer:
        raise InputError(f"{path} needs a newer sitecover.")
    if digest != _digest(content):
        raise InputError(f"{path} has changed since it was exported. Export it again.")
    rows = [
        {name: content[name] for name in SHARED} | {"part": part} | row
        for part, found in content["parts"].items()
        for row in found
    ]
    for row in rows:
        for name, parse in (("threshold", float), ("frozen_at", datetime.fromisoformat)):
            if name in row:
                row[name] = parse(row[name])
    return rows


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat()
    return "Infinity" if value == math.inf else value


def _canonical(value: Any) -> str:
    """The same text after any tool has saved the JSON again: with its keys sorted, and 1.0 as 1."""
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


def _digest(content: dict[str, Any]) -> str:
    return sha256(_canonical(content).encode()).hexdigest()
