"""Fill the HTML template. This chooses and formats rows; it computes no statistic."""

import json
from collections import Counter
from collections.abc import Callable
from importlib.resources import files
from itertools import groupby
from operator import itemgetter
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from sitecover.report.marts import Marts
from sitecover.report.privacy import HIDDEN

MAX_MEASUREMENTS = 40
# Settings that say where files lie, or that do not bear on the results. Monitoring's are left out too, since it may
# have been built again with others.
UNSHOWN = (
    "source_path",
    "jobs",
    "apply",
    "new_stays",
    "false_alarm_rate",
    "outcome_months",
    "local_recalibration",
    "local_delta",
)

Rows = list[dict[str, Any]]


def render(marts: Marts, tables: dict[str, pd.DataFrame], limit: int) -> str:
    rows = {name: _rows(table) for name, table in tables.items()}
    choices = [row for row in rows.get("rule_summary", []) if row["odds_factor"] == marts.odds_factor]
    rules = {row["rule"]: row for row in sorted(rows.get("rules", []), key=itemgetter("place"))}
    order = list(dict.fromkeys([*rules, *(row["rule"] for row in choices)]))
    choices.sort(key=lambda row: (row["predictor"], row["alpha"], order.index(row["rule"])))
    advice = {(row["predictor"], row["alpha"]): row for row in rows.get("recommendation", [])}
    n_sites = Counter((row["predictor"], row["rule"], row["alpha"]) for row in rows.get("coverage_by_site", []))
    default = min(
        choices,
        key=lambda row: (
            abs(row["alpha"] - 0.1),
            row["rule"] != advice.get((row["predictor"], row["alpha"]), {}).get("rule"),
            -n_sites[row["predictor"], row["rule"], row["alpha"]],
            row["rule"] != "missingness",
            row["predictor"] != "xgboost",
        ),
        default=None,
    )
    selected = [
        name for name, _ in Counter(row["measurement"] for row in rows.get("selected_measurement", [])).most_common()
    ]
    measurements = _measurements(marts, selected)
    drawn = {
        name: table
        for name, table in rows.items()
        if not name.endswith(("findings", "flow", "rules", "recommendation", "alarms", "paired_intervals"))
    }
    drawn["missingness_by_site"] = [
        row for row in rows.get("missingness_by_site", []) if row["measurement"] in measurements
    ]

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sitecover.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "points": points, "number": number, "by_coverage": by_coverage}
    environment.tests["short"] = is_short
    environment.globals["of"] = _Index(rows).of
    return environment.get_template("report.html").render(
        rows=rows,
        choices=choices,
        choices_by_target=[list(group) for _, group in groupby(choices, itemgetter("predictor", "alpha"))],
        default=default,
        rules=rules,
        advice=advice,
        selected=selected,
        n_measurements=(len(measurements), len({row["measurement"] for row in rows.get("missingness_by_site", [])})),
        build=marts.build,
        settings=marts.settings,
        shown_settings={
            name: json.dumps(value, ensure_ascii=False)
            for name, value in marts.settings.items()
            if value not in (None, [], {})
            and name not in UNSHOWN
            and (marts.settings["predictors"] or name != "fit_settings")
            and (marts.settings["source"] == "demo" or not name.startswith("demo_"))
        },
        odds_factor=marts.odds_factor,
        limit=limit,
        data={
            "tables": {
                name: {"columns": list(table[0]), "rows": [list(row.values()) for row in table]}
                for name, table in drawn.items()
                if table
            },
            "oddsFactor": marts.odds_factor,
            "selected": selected,
            "measurements": measurements,
            "rules": order,
        },
        plotly=Markup((files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")),
    )


def percent(value: Any, digits: int = 1) -> str:
    return _format(value, lambda: f"{100 * value:.{digits}f}%")


def points(value: Any, sign: str = "") -> str:
    return _format(value, lambda: f"{100 * value:{sign}z.1f}")


def number(value: Any, digits: int = 0) -> str:
    return _format(value, lambda: f"{value:,.{digits}f}")


def is_short(row: dict[str, Any]) -> bool:
    return "under" in (row["verdict"], row.get("verdict_0"), row.get("verdict_1"))


def by_coverage(rows: Rows) -> Rows:
    """Lowest first, with sites that fall short ahead. Hidden values go by name, so their order says nothing."""
    return sorted(
        rows,
        key=lambda row: (
            not is_short(row),
            2 if row["coverage"] == HIDDEN else row["coverage"],
            row["site_id"],
        ),
    )


def _format(value: Any, text: Callable[[], str]) -> str:
    return "\u2013" if value is None else "hidden" if value == HIDDEN else text()


def _rows(table: pd.DataFrame) -> Rows:
    if "month" in table:
        table = table.assign(month=table["month"].map(lambda month: f"{month:%Y-%m}"))
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _measurements(marts: Marts, selected: list[str]) -> list[str]:
    """The selected ones, then those whose missingness differed most between selection sites."""
    if "missingness_by_site" not in marts.tables:
        return []
    names = list(marts.tables["missingness_by_site"]["measurement"].unique())
    if (candidates := marts.tables.get("measurement_candidates")) is not None:
        ranked = candidates.sort_values("spread", ascending=False, kind="stable")["measurement"].unique()
        names = [name for name in ranked if name in names]
    return list(dict.fromkeys([*selected, *names]))[:MAX_MEASUREMENTS]


class _Index:
    """Finds a table's rows for one predictor, rule and alpha."""

    def __init__(self, tables: dict[str, Rows]) -> None:
        self._rows: dict[tuple[Any, ...], Rows] = {}
        for name, rows in tables.items():
            for row in rows:
                self._rows.setdefault(self._key(name, row), []).append(row)

    def of(self, name: str, choice: dict[str, Any]) -> Rows:
        return self._rows.get(self._key(name, choice), [])

    @staticmethod
    def _key(name: str, row: dict[str, Any]) -> tuple[Any, ...]:
        return name, row.get("predictor"), row.get("rule"), row.get("alpha")
