"""Read the marts that the report and the console show. None of them has a row a stay."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sitecover import InputError
from sitecover.warehouses.database import Database, Place, opened

NAMES = (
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
    "evidence",
    "cutoffs",
    "zones",
    "risk_distribution",
    "rule_summary",
    "rule_metrics",
    "rule_pairs",
    "rule_pair_summary",
    "paired_intervals",
    "rule_intervals",
    "site_performance",
    "performance",
    "site_differences",
    "flag_metrics",
    "lead_times",
    "predictor_pairs",
    "calibration_curve",
    "calibrators",
    "alarms",
    "monitor",
    "monitor_by_month",
    "monitor_performance",
    "monitor_findings",
    "findings",
)
MONITORING = ("calibrators", "alarms", "monitor", "monitor_by_month", "monitor_performance", "monitor_findings")
# With its setting off, such a table was left behind by an earlier build.
SWITCHED_BY = {"paired_intervals": "intervals", "lead_times": "scored_at"}
REQUIRED = ("cohort_flow", "sites", "coverage_by_site", "rule_summary")
# These tables grow with the odds factors, and the report shows them at one.
AT_ONE_ODDS_FACTOR = (
    "coverage_by_site",
    "coverage_by_site_state",
    "coverage_by_group",
    "rule_pairs",
    "rule_pair_summary",
    "paired_intervals",
    "rule_intervals",
    "predictor_pairs",
)
SITE_COVERAGE = (
    "predictor",
    "rule",
    "alpha",
    "odds_factor",
    "site_id",
    "n",
    "n_events",
    "coverage",
    "coverage_0",
    "coverage_1",
)
MARGINS = ("is_within_margin", "is_within_margin_0", "is_within_margin_1")
# What the tables of an earlier release lack. These read as unknown.
ADDED_COLUMNS = {
    "sites": ("first_month", "last_month"),
    "calibrators": ("calibrate_on",),
    "rule_summary": ("patient_coverage_0", "share_sites_at_target_both", "baseline_coverage"),
    "coverage_by_site": ("verdict_0", "verdict_1", "detectable_shortfall", "detectable_shortfall_1", *MARGINS),
    "coverage_by_group": MARGINS,
    "recommendation": ("decision",),
    "performance": ("n_certain",),
    "findings": ("code",),
    "monitor_findings": ("code",),
    "site_performance": ("is_weak", "is_miscalibrated"),
    "predictor_pairs": ("paired_difference", "paired_lower", "paired_upper"),
    "monitor": ("has_risk_alarm", "has_event_coverage_alarm", "has_outcome_alarm", "has_calibration_alarm"),
    "alarms": ("is_acknowledged",),
    "monitor_by_month": ("n_events", "coverage_1", "built_at"),
}


@dataclass(frozen=True)
class Marts:
    """`tables` lacks those that were not built. `build` is the row of sitecover__settings.

    `problem` says why the tables may not belong together, if the last build did not finish. `lacking` names
    the columns that an earlier release did not build.
    """

    tables: dict[str, pd.DataFrame]
    build: dict[str, Any]
    settings: dict[str, Any]
    odds_factor: float
    problem: str | None
    lacking: set[str]


def read(place: Place) -> Marts:
    with opened(place) as db:
        schema = schema_of(db, place)
        (build,) = db.table("sitecover__settings", schema).to_pyarrow().to_pylist()
        settings, present = json.loads(build["settings"]), db.names(schema)
        is_studying = bool(settings["stays"] or settings["source"])
        names = [name for name in (NAMES if is_studying else MONITORING) if f"sitecover__{name}" in present]
        odds_factor = min(settings["odds_factors"], key=lambda factor: (max(factor, 1 / factor), factor))
        tables = {
            name: _frame(db.table(f"sitecover__{name}", schema), name, odds_factor)
            for name in names
            if name not in SWITCHED_BY or settings.get(SWITCHED_BY[name])
        }
        if "coverage_by_site" in tables:  # rule_summary names the lowest site at every odds factor.
            tables["sites_at_every_factor"] = (
                db.table("sitecover__coverage_by_site", schema).select(*SITE_COVERAGE).to_pyarrow().to_pandas()
            )
    lacking = [
        (name, column) for name in tables for column in ADDED_COLUMNS.get(name, ()) if column not in tables[name]
    ]
    for name, column in lacking:
        tables[name][column] = float("nan")
    tables["settings"] = pd.DataFrame({"margin": [settings.get("margin", 0.05)]})
    digest, problem = hashlib.md5(build.pop("settings").encode(), usedforsecurity=False).hexdigest(), None
    if is_studying and (absent := [name for name in REQUIRED if name not in tables]):
        problem = f"{place} has no sitecover__{absent[0]}. Has `dbt build` finished?"
    elif is_studying and set(tables["rule_summary"]["settings_hash"]) != {digest}:
        problem = f"The last build of {place} did not finish, so its tables do not belong together. Build it again."
    return Marts(tables, build, settings, float(odds_factor), problem, {column for _, column in lacking})


def schema_of(db: Database, place: Place) -> str:
    schemas = db.schemas_with("sitecover__settings")
    if not schemas and db.schemas_with("sitecover__share"):
        raise InputError(f"{place} is from `sitecover combine`, which wrote its report.html beside it.")
    wanted = place.schema or (db.schema if db.schema in schemas else None)
    chosen = [name for name in schemas if wanted is None or name.lower() == wanted.lower()]
    if len(chosen) != 1:
        where = f"the schema {wanted} of {place}" if wanted else str(place)
        advice = f"Give --schema, as one of: {', '.join(schemas)}." if schemas else "Run `dbt build` first."
        raise InputError(f"{where} holds {'several builds' if chosen else 'no build'} of sitecover. {advice}")
    return chosen[0]


def _frame(table: Any, name: str, odds_factor: float) -> pd.DataFrame:
    if name == "zones":
        table = table.filter(table.site_id.isnull())
    if name in AT_ONE_ODDS_FACTOR:
        table = table.filter(table.odds_factor.fill_null(odds_factor) == odds_factor)
    if "other_rule" in table.columns:
        table = table.filter(table.other_rule.isin(["pooled", "risk_3"]))
    frame = table.to_pyarrow().to_pandas()
    return frame.sort_values(list(frame.columns), ignore_index=True)
