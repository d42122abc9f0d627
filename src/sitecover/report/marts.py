"""Read the marts that the report shows. None of them has a row a stay."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import ibis
import pandas as pd

from sitecover import InputError
from sitecover.database import Database, Place, opened

NAMES = (
    "settings",
    "cohort_flow",
    "sites",
    "missingness_by_site",
    "measurement_candidates",
    "selected_measurement",
    "coverage_by_site",
    "coverage_by_site_state",
    "coverage_by_group",
    "rules",
    "recommendation",
    "rule_summary",
    "rule_metrics",
    "rule_pairs",
    "rule_pair_summary",
    "paired_intervals",
    "rule_intervals",
    "site_performance",
    "calibration_curve",
    "calibrators",
    "alarms",
    "monitor",
    "monitor_by_month",
    "monitor_findings",
    "findings",
)
MONITORING = ("settings", "calibrators", "alarms", "monitor", "monitor_by_month", "monitor_findings")
REQUIRED = ("settings", "cohort_flow", "sites", "coverage_by_site", "rule_summary")
# These tables grow with the odds factors, and the report shows them at one.
AT_ONE_ODDS_FACTOR = (
    "coverage_by_site",
    "coverage_by_site_state",
    "coverage_by_group",
    "rule_pairs",
    "rule_pair_summary",
    "paired_intervals",
    "rule_intervals",
)
# What the tables of an earlier release lack. The report shows these as unknown.
ADDED_COLUMNS = {
    "rule_summary": ("patient_coverage_0", "share_sites_at_target_both", "baseline_coverage"),
    "coverage_by_site": ("verdict_0", "verdict_1", "detectable_shortfall", "detectable_shortfall_1"),
    "monitor": ("has_risk_alarm", "has_event_coverage_alarm", "has_outcome_alarm"),
}


@dataclass(frozen=True)
class Marts:
    """`tables` lacks those that were not built. `build` is the row of sitecover__settings."""

    tables: dict[str, pd.DataFrame]
    build: dict[str, Any]
    settings: dict[str, Any]
    odds_factor: float


def tables_of(db: Database, place: Place) -> dict[str, ibis.Table]:
    """The marts of one build that the report and the console use, without their prefix."""
    schemas = db.schemas_with("sitecover__settings")
    wanted = place.schema or (db.schema if db.schema in schemas else None)
    chosen = [name for name in schemas if wanted is None or name.lower() == wanted.lower()]
    if len(chosen) != 1:
        where = f"the schema {wanted} of {place}" if wanted else str(place)
        advice = f"Give --schema, as one of: {', '.join(schemas)}." if schemas else "Run `dbt build` first."
        raise InputError(f"{where} holds {'several builds' if chosen else 'no build'} of sitecover. {advice}")
    present = db.names(chosen[0])
    tables = {name: db.table(f"sitecover__{name}", chosen[0]) for name in NAMES if f"sitecover__{name}" in present}
    (build,) = tables["settings"].to_pyarrow().to_pylist()
    settings = json.loads(build["settings"])
    if not settings["stays"] and not settings["source"]:
        return {name: table for name, table in tables.items() if name in MONITORING}

    if absent := [name for name in REQUIRED if name not in tables]:
        raise InputError(f"{place} has no sitecover__{absent[0]}. Has `dbt build` finished?")
    digest = hashlib.md5(build["settings"].encode(), usedforsecurity=False).hexdigest()
    if set(tables["rule_summary"].settings_hash.to_pyarrow().to_pylist()) != {digest}:
        raise InputError(
            f"The last build of {place} did not finish, so its tables do not belong together. Build it again."
        )
    if not settings["intervals"]:  # An earlier build may have left the table behind.
        tables.pop("paired_intervals", None)
    return tables


def read(place: Place) -> Marts:
    with opened(place) as db:
        tables = tables_of(db, place)
        (build,) = tables.pop("settings").to_pyarrow().to_pylist()
        factors = tables["rule_summary"].odds_factor.to_pyarrow().to_pylist() if "rule_summary" in tables else []
        odds_factor = min(factors, key=lambda factor: (max(factor, 1 / factor), factor), default=1.0)
        for name in tables.keys() & set(AT_ONE_ODDS_FACTOR):
            tables[name] = tables[name].filter(tables[name].odds_factor == odds_factor)
        for name in tables.keys() & {"rule_pairs", "rule_pair_summary"}:
            tables[name] = tables[name].filter(tables[name].other_rule.isin(["pooled", "risk_3"]))
        frames = {name: table.to_pyarrow().to_pandas() for name, table in tables.items()}
    frames = {name: frame.sort_values(list(frame.columns), ignore_index=True) for name, frame in frames.items()}
    for name in frames.keys() & ADDED_COLUMNS.keys():
        frames[name] = frames[name].assign(
            **{column: float("nan") for column in ADDED_COLUMNS[name] if column not in frames[name]}
        )
    return Marts(frames, build, json.loads(build.pop("settings")), odds_factor)
