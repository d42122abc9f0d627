"""Read the marts that the report and the console show. None of them has a row a stay."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sitecover import InputError, scale_name
from sitecover.report.privacy.tables import TABLES, Table
from sitecover.warehouses.database import Database, Place, opened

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


@dataclass(frozen=True)
class Marts:
    """`tables` lacks those that were not built. `build` is the row of sitecover__settings.

    `problem` says why the tables may not belong together, if the last build did not finish. `lacking` names
    the columns that an earlier release did not build. `is_monitor_whole` is false if a build of the monitor began later
    than the last that finished.
    """

    tables: dict[str, pd.DataFrame]
    build: dict[str, Any]
    settings: dict[str, Any]
    odds_factor: float
    problem: str | None
    lacking: set[str]
    is_monitor_whole: bool = True


def read(place: Place) -> Marts:
    with opened(place) as db:
        schema = schema_of(db, place)
        (build,) = db.table("sitecover__settings", schema).to_pyarrow().to_pylist()
        settings, present = json.loads(build["settings"]), db.names(schema)
        is_studying = bool(settings["stays"] or settings["source"])
        entries: dict[str, Table] = {}
        for table in TABLES:
            entries.setdefault(table.mart, table)
        odds_factor = min(settings["odds_factors"], key=lambda factor: (max(factor, 1 / factor), factor))
        tables = {
            name: _frame(db.table(f"sitecover__{name}", schema), entry, odds_factor)
            for name, entry in entries.items()
            if f"sitecover__{name}" in present
            and (is_studying or entry.is_monitoring)
            and (not entry.switch or settings.get(entry.switch))
        }
        finished = (
            db.table("sitecover__finished", schema).to_pyarrow().to_pandas()
            if "sitecover__finished" in present
            else None
        )
        if "coverage_by_site" in tables:  # rule_summary names the lowest site at every odds factor.
            tables["sites_at_every_factor"] = (
                db.table("sitecover__coverage_by_site", schema).select(*SITE_COVERAGE).to_pyarrow().to_pandas()
            )
    lacking = [
        (name, column)
        for name, entry in entries.items()
        if name in tables
        for column in entry.added_columns
        if column not in tables[name]
    ]
    for name, column in lacking:
        tables[name][column] = float("nan")
    tables["settings"] = pd.DataFrame({"margin": [settings.get("margin", 0.05)]})
    predictors = [*settings["risk_columns"], *settings["predictors"]]
    tables["scales"] = pd.DataFrame(
        {"predictor": predictors, "scale": [scale_name(settings, name) for name in predictors]}
    )
    digest, problem = hashlib.md5(build.pop("settings").encode(), usedforsecurity=False).hexdigest(), None
    if is_studying and (
        absent := [name for name, entry in entries.items() if entry.is_required and name not in tables]
    ):
        problem = f"{place} has no sitecover__{absent[0]}. Has `dbt build` finished?"
    elif is_studying and (
        set(tables["rule_summary"]["settings_hash"]) != {digest} or _is_unfinished(build, finished, tables)
    ):
        problem = (
            f"The last build of {place} did not finish, or was partial, so its tables do not belong together. "
            "Build it again."
        )
    starts = [
        build.get("built_at") if settings.get("apply") else None,
        *tables.get("calibrators", {}).get("built_at", []),
    ]
    is_whole = _covers(tables.get("monitor_by_month"), starts)
    return Marts(tables, build, settings, float(odds_factor), problem, {column for _, column in lacking}, is_whole)


def _covers(last: pd.DataFrame | None, starts: list[Any]) -> bool:
    """Whether a build's `last` table is as new as the latest start. An earlier release's tables have no start."""
    began = pd.to_datetime(pd.Series(starts), utc=True).max()
    return pd.isna(began) or (last is not None and pd.to_datetime(last["built_at"], utc=True).max() >= began)


def _is_unfinished(build: dict[str, Any], finished: pd.DataFrame | None, tables: dict[str, pd.DataFrame]) -> bool:
    """A build that a check stopped is no such one: its finding says that the results are from the build before."""
    stops = tables.get("findings", pd.DataFrame(columns=["severity", "status", "check_name"]))
    stops = stops[(stops["severity"] == "error") & (stops["status"] == "fail")]
    return not _covers(finished, [build.get("built_at")]) and stops["check_name"].str.startswith("gate_").all()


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


def _frame(table: Any, entry: Table, odds_factor: float) -> pd.DataFrame:
    if entry.mart == "zones":
        table = table.filter(table.site_id.isnull())
    if entry.mart == "monitor_missingness":
        table = table.filter(table.has_alarm)
    if entry.is_at_one_odds_factor:
        table = table.filter(table.odds_factor.fill_null(odds_factor) == odds_factor)
    if "other_rule" in table.columns:
        table = table.filter(table.other_rule.isin(["pooled", "risk_3"]))
    frame = table.to_pyarrow().to_pandas()
    return frame.sort_values(list(frame.columns), ignore_index=True)
