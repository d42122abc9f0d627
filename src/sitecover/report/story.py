"""The monitor in words, from published tables. The sentences are in templates/monitor.txt."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from sitecover.report.alarms import State
from sitecover.report.rows import Row, Rows
from sitecover.report.templating import sentences
from sitecover.report.words import one_line

# Those that bear most on patients come first.
KINDS = ("risk", "calibration", "event_coverage", "coverage", "outcome", "input", "volume", "missingness")
ON_DEATHS = ("calibration", "outcome")


class Story:
    """`live` has the live alarms, and `deployed` the calibrators that were last applied, latest version first."""

    def __init__(self, rows: dict[str, Rows], state: State, settings: dict[str, Any]) -> None:
        self._rows, self._settings, self._by_site = rows, settings, dict[str, dict[tuple[Any, ...], Rows]]()
        self.live = sorted(
            map(asdict, state.alarms), key=lambda alarm: (not alarm["site_id"], KINDS.index(alarm["kind"]))
        )
        named = settings.get("apply") or []
        applied = [*rows.get("monitor_by_month", []), *([named] if isinstance(named, dict) else named)]
        versions = {(row["name"], str(row["version"])) for row in applied}
        found = [row for row in rows.get("calibrators", []) if (row["name"], str(row["version"])) in versions]
        self.deployed = sorted(found, key=lambda row: -row["version"])

    def own(self, table: str, place: Row) -> Rows:
        """A table's rows for one calibrator and site."""
        if table not in self._by_site:
            self._by_site[table] = {}
            for row in self._rows.get(table, []):
                self._by_site[table].setdefault(_key(row), []).append(row)
        return self._by_site[table].get(_key(place), [])

    def latest(self, place: Row, figure: str) -> Row | None:
        """The last period that shows a figure. Deaths and discharges arrive at different speeds, so one with no outcome
        pending is preferred, unless that is over a period behind. One from before a live alarm would belie it."""
        periods = [row for row in self.own("monitor_performance", place) if isinstance(row[figure], float)]
        since = [alarm["since"] for alarm in self.live if _key(alarm) == _key(place) and alarm["kind"] in ON_DEATHS]
        periods = [row for row in periods if row["last_month"] >= max(since, default="")]
        last = sorted(periods, key=lambda row: row["first_month"])[-2:]
        return max(last, key=lambda row: (not row["has_pending"], row["first_month"]), default=None)

    @cached_property
    def _said(self) -> Any:
        figures = {name: getattr(self, name) for name in ("live", "deployed", "own", "latest")}
        return sentences("monitor.txt", self._settings, rows=self._rows, **figures)

    def __getattr__(self, macro: str) -> Any:
        """Each of the template's macros, as one line."""
        if macro.startswith("_"):
            raise AttributeError(macro)
        return lambda *args: one_line(getattr(self._said, macro)(*args))


def _key(row: Row) -> tuple[Any, ...]:
    return row["name"], row["version"], row.get("site_id")
