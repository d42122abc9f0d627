"""dbt's parse of a run's project, kept in the user's cache folder. It holds the package's code, and no data."""

import json
import os
import sys
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sitecover import InputError, package
from sitecover.writing import write_files

# dbt renders each model again as it runs it, so only what changes the graph needs a parse. These variables never do,
# and these do only by being set. Any other counts by its value.
NO_PART_IN_THE_GRAPH = (
    *("stay_id", "site", "outcome", "event", "non_event", "exclude", "missing_codes", "outcome_names", "source_path"),
    *("alphas", "seed", "flag_at", "margin", "simulated", "time_zone", "study", "model"),
    *("assignments", "design", "odds_factors", "measurements", "site_descriptors", "patient_ids", "keep_stay"),
    *("min_site_stays", "min_state_stays", "min_cell_stays", "min_missing_share", "max_missing_share"),
    *("new_site_delta", "local_delta", "false_alarm_rate", "outcome_months", "renamed_sites", "outcome_at"),
    *("patient_id", "admitted_at", "groups", "clinical_measurement", "test_from", "fit_settings", "jobs"),
    *("score_by", "lead_hours", "event_within_hours", "window_hours", "reading_columns", "time_unit", "event_value"),
    *("flag_rate", "flag_sensitivity", "adjust_for"),
)
ONLY_BY_BEING_SET = ("freeze", "apply", "scored_at", "event_at")
MOST_ENTRIES = 12


def folder() -> Path:
    if given := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(given, "sitecover")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "sitecover"


def shape(variables: dict[str, Any]) -> list[tuple[str, Any]]:
    """All that the graph takes from the variables."""
    found = {name.removeprefix("sitecover_"): value for name, value in variables.items()}
    found = {name: value for name, value in found.items() if name not in NO_PART_IN_THE_GRAPH}
    found |= {name: bool(found.get(name)) for name in ONLY_BY_BEING_SET}
    if isinstance(found.get("risk_columns"), list):
        found["risk_columns"] = min(len(found["risk_columns"]), 2)
    if isinstance(found.get("risk_scales"), dict):
        found["risk_scales"] = sorted({*map(str, found["risk_scales"].values())})
    if isinstance(found.get("rules"), list):
        found["rules"] = [rule for rule in found["rules"] if rule in package.python_rules()]
    return sorted(found.items())


def key(project: Path, variables: dict[str, Any]) -> str:
    """Of the versions, the project's code and the variables that shape its graph."""
    versions = [sys.version, *map(version, ("dbt-core", "dbt-duckdb", "dbt-adapters", "dbt-common"))]
    digest = sha256(json.dumps([versions, shape(variables)], default=str).encode())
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
