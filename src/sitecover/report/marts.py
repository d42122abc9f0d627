"""Read the marts that the report shows. None of them has a row a stay."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ibis
import pandas as pd

from sitecover import InputError
from sitecover.project import connect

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


def read(warehouse: Path, schema: str | None = None) -> Marts:
    with connect(warehouse) as connection:
        found = connection.sql(
            "select table_schema from information_schema.tables where table_name = 'sitecover__settings' order by 1"
        )
        schemas = [name for (name,) in found.fetchall()]
        chosen = [name for name in schemas if schema is None or name.lower() == schema.lower()]
        if len(chosen) != 1:
            place = f"the schema {schema} of {warehouse}" if schema else str(warehouse)
            advice = f"Give --schema, as one of: {', '.join(schemas)}." if schemas else "Run `dbt build` first."
            raise InputError(f"{place} holds {'several builds' if chosen else 'no build'} of sitecover. {advice}")

        db = ibis.duckdb.from_connection(connection)
        location = (db.current_catalog, chosen[0])
        present = set(db.list_tables(database=location))
        tables = {
            name: db.table(f"sitecover__{name}", database=location) for name in NAMES if f"sitecover__{name}" in present
        }
        if absent := [name for name in REQUIRED if name not in tables]:
            raise InputError(f"{warehouse} has no sitecover__{absent[0]}. Has `dbt build` finished?")

        (build,) = tables.pop("settings").to_pyarrow().to_pylist()
        digest = hashlib.md5(build["settings"].encode(), usedforsecurity=False).hexdigest()
        if set(tables["rule_summary"].settings_hash.to_pyarrow().to_pylist()) != {digest}:
            raise InputError(
                f"The last build of {warehouse} did not finish, so its tables do not belong together. Build it again."
            )
        settings = json.loads(build.pop("settings"))
        factors = tables["rule_summary"].odds_factor.to_pyarrow().to_pylist()
        odds_factor = min(factors, key=lambda factor: (max(factor, 1 / factor), factor), default=1.0)
        if not settings["intervals"]:  # An earlier build may have left the table behind.
            tables.pop("paired_intervals", None)
        for name in tables.keys() & set(AT_ONE_ODDS_FACTOR):
            tables[name] = tables[name].filter(tables[name].odds_factor == odds_factor)
        for name in tables.keys() & {"rule_pairs", "rule_pair_summary"}:
            tables[name] = tables[name].filter(tables[name].other_rule.isin(["pooled", "risk_3"]))
        frames = {name: table.order_by(list(table.columns)).to_pyarrow().to_pandas() for name, table in tables.items()}
    for name in frames.keys() & ADDED_COLUMNS.keys():
        frames[name] = frames[name].assign(
            **{column: float("nan") for column in ADDED_COLUMNS[name] if column not in frames[name]}
        )
    return Marts(frames, build, settings, odds_factor)
