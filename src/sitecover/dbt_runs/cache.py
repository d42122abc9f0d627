"""dbt's parse of a run's project, kept in the user's cache folder. It holds the package's code, and no data."""

import json
import os
import sys
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sitecover import InputError
from sitecover.writing import write_files

# dbt renders each model again as it runs it, so only what changes the graph needs a parse. These variables never do,
# and these do only by being set. Any other counts by its value.
NO_PART_IN_THE_GRAPH = (
    *("stay_id", "site", "outcome", "event", "non_event", "exclude", "missing_codes", "outcome_names", "source_path"),
    *("alphas", "seed", "flag_at", "margin", "simulated", "time_zone", "study"),
)
ONLY_BY_BEING_SET = ("patient_id", "admitted_at", "groups", "clinical_measurement", "test_from")
MOST_ENTRIES = 12


def folder() -> Path:
    if given := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(given, "sitecover")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "sitecover"


def key(project: Path, variables: dict[str, Any]) -> str:
    """Of the versions, the project's code and the variables that shape its graph."""
    shape = {name.removeprefix("sitecover_"): value for name, value in variables.items()}
    shape = {name: value for name, value in shape.items() if name not in NO_PART_IN_THE_GRAPH}
    shape |= {name: bool(shape.get(name)) for name in ONLY_BY_BEING_SET}
    if isinstance(shape.get("risk_columns"), list):
        shape["risk_columns"] = len(shape["risk_columns"])
    versions = [sys.version, *map(version, ("dbt-core", "dbt-duckdb", "dbt-adapters", "dbt-common"))]
    digest = sha256(json.dumps([versions, sorted(shape.items())], default=str).encode())
    code = [path for part in ("dbt_packages", "macros", "models") for path in (project / part).rglob("*")]
    for path in sorted([*filter(Path.is_file, code), project / "profiles.yml"]):
        digest.update(f"{path.relative_to(project)}\0".encode() + path.read_bytes())
    return digest.hexdigest()


def load(key: str) -> bytes | None:
    """A manifest is code, so one that another user could have written is not used. Nor is a damaged one."""
    with suppress(OSError, RuntimeError), (folder() / key).open("rb") as file:
        about = os.fstat(file.fileno())
        is_own = not hasattr(os, "getuid") or (about.st_uid == os.getuid() and not about.st_mode & 0o022)
        digest, manifest = file.read(32), file.read()
        if is_own and digest == sha256(key.encode() + manifest).digest():
            return manifest
    return None


def save(key: str, manifest: Path) -> None:
    """An entry appears whole, so two runs may save at once. If the folder cannot be written, there is no cache."""
    with suppress(OSError, RuntimeError, InputError):
        content = manifest.read_bytes()
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({folder() / key: sha256(key.encode() + content).digest() + content}, mode=0o600)
        for old in sorted(folder().iterdir(), key=lambda path: -path.stat().st_mtime)[MOST_ENTRIES:]:
            old.unlink()
