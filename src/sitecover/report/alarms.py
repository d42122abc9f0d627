"""The monitor's state, for a person or a scheduler. It holds no count of patients, so it can be sent on."""

import json
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta

import pandas as pd

from sitecover.report.marts import Marts
from sitecover.report.privacy.records import OTHER_UNITS
from sitecover.report.rows import as_rows
from sitecover.report.words import BESIDE_ALARMS, INCOMPLETE, finding_text, merged, model_name, outcome_title, subject

STALE_AFTER = timedelta(days=45)
EXIT_CODES = {"clear": 0, "alarm": 1, "stale": 2, "not_monitoring": 2, "incomplete": 2}
SERIES = ["name", "version", "site_id", "kind", "sign", "message"]


@dataclass(frozen=True)
class Alarm:
    """`site_id` is None for all sites together. `since` is the first month of its unbroken run.

    `advice` says how large it is, and whether to go on using the score.
    """

    name: str
    version: int
    site_id: str | None
    kind: str
    sign: str
    message: str
    since: str
    month: str
    advice: str = ""


@dataclass(frozen=True)
class State:
    """`status` is one of EXIT_CODES. Tables from 0.1.0 have no `built_at`. `warnings` say what alarms may miss."""

    status: str
    last_month: str | None
    built_at: str | None
    alarms: list[Alarm]
    n_acknowledged: int
    model: str | None = None
    outcome: str = ""
    warnings: list[str] = field(default_factory=list)
    is_whole: bool = True

    def as_json(self) -> str:
        return json.dumps(asdict(self), indent=2)

    @property
    def extent(self) -> str:
        """How far the tables go. They outlive a build that stops, or that leaves the monitor out."""
        if self.last_month is None:
            return "No stay has been monitored."
        build = f"The monitor was last built on {self.built_at[:16].replace('T', ' at ')} UTC." if self.built_at else ""
        stale = " That is too long ago to rely on: build it again." * (self.status == "stale")
        seen = f" Recent alarms that were acknowledged: {self.n_acknowledged}." * bool(self.n_acknowledged)
        extent = f"Stays admitted after {self.last_month} have not been monitored."
        return f"{extent} {build or 'Its build has no date.'}{stale}{seen}"

    def as_text(self) -> str:
        lines = [
            (
                f"Live alarm at {alarm.site_id or 'all sites together'} since {alarm.since}, under {alarm.name} "
                f"version {alarm.version}. {alarm.kind}: {alarm.sign}. Such sites {alarm.message} {alarm.advice}"
            ).strip()
            for alarm in self.alarms
        ]
        lines = lines if self.is_whole else [INCOMPLETE, *lines]
        lines = lines or ["No live alarm."] * (self.last_month is not None)
        lines = [subject(self.model, self.outcome), *lines, *self.warnings, self.extent]
        return "\n".join("".join(letter if letter.isprintable() else " " for letter in line) for line in lines)


def state(built: Marts) -> State:
    months, table = built.tables.get("monitor_by_month"), built.tables.get("alarms")
    named = model_name(built.settings), outcome_title(built.settings)
    if months is None or months.empty or table is None:
        return State("not_monitoring", None, None, [], 0, *named)
    table, last = table.assign(month=pd.to_datetime(table["month"])), pd.Timestamp(months["month"].max())
    groups = (rows.sort_values("month") for _, rows in table.groupby(SERIES, dropna=False))
    alarms = [_alarm(rows) for rows in groups if rows["is_live"].any()]
    seen = table[table["is_acknowledged"].eq(True) & (table["month"] >= last - pd.DateOffset(months=3))]
    times = pd.to_datetime(months["built_at"].dropna(), utc=True)
    is_stale = times.empty or datetime.now(UTC) - times.max() > STALE_AFTER
    status = "alarm" if alarms else "stale" if is_stale and (built.is_monitor_whole or len(times)) else "clear"
    return State(
        "incomplete" if status != "stale" and not built.is_monitor_whole else status,
        f"{last:%Y-%m}",
        None if times.empty else f"{times.max():%Y-%m-%dT%H:%M:%SZ}",
        alarms,
        len(seen.drop_duplicates(SERIES)),
        *named,
        _warnings(built.tables.get("monitor_findings")),
        built.is_monitor_whole,
    )


def _warnings(findings: pd.DataFrame | None) -> list[str]:
    if findings is None:
        return []
    failed = findings[findings["check_name"].isin(BESIDE_ALARMS) & (findings["status"] == "fail")]
    uncounted = {"is_merged": True, "detail": None}
    rows = (row if row["unit"] in OTHER_UNITS else row | uncounted for row in merged(as_rows({"": failed})[""]))
    return [f"Warning: {finding_text(row)}" for row in rows]


def _alarm(rows: pd.DataFrame) -> Alarm:
    last, is_start = rows.iloc[-1], ~(rows["month"].diff() <= timedelta(days=31))
    site_id = None if pd.isna(last["site_id"]) else last["site_id"]
    months = (f"{month:%Y-%m}" for month in (rows["month"][is_start].max(), last["month"]))
    return Alarm(last["name"], int(last["version"]), site_id, last["kind"], last["sign"], last["message"], *months)
