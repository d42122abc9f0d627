"""Fill the HTML template. This chooses and formats rows; it computes no statistic."""

import json
from collections import Counter
from importlib.resources import files
from itertools import groupby
from operator import itemgetter
from types import SimpleNamespace
from typing import Any

import pandas as pd
from markupsafe import Markup

from sitecover import package
from sitecover.report.alarms import state
from sitecover.report.decision import decisions
from sitecover.report.marts import Marts
from sitecover.report.privacy.tables import TABLES
from sitecover.report.rows import Index, Rows, as_rows
from sitecover.report.story import Story
from sitecover.report.templating import environment
from sitecover.report.words import INCOMPLETE, OUTDATED, USABLE_RISK, VERDICTS, outcome_title, outcome_words, place_name

MAX_MEASUREMENTS = 40
# The checks whose warnings could change what the figures mean, and so stand on the first page.
DOUBTS = (
    *("leak", "left_out", "repeated_stays", "alike_ids", "patient_id", "constant_at_site", "other_outcomes", "labels"),
    *("dates", "shared_ids", "dependent_rows", "site_scale", "doubtful_records", "mending"),
)
# Settings that say where files lie, or that do not bear on the results. Monitoring's are left out too, since it may
# have been built again with others.
UNSHOWN = ("source_path", "jobs", "is_flag_named", *package.constant("settings/builds.sql", "monitor_variables"))


def render(marts: Marts, tables: dict[str, pd.DataFrame], limit: int) -> str:
    """Every figure comes from `tables`, which are the published ones."""
    rows = as_rows(tables)
    places = {(row["group_column"], row["group_value"]): row["place"] for row in rows.get("coverage_by_group", [])}
    for name in rows.keys() & {"performance", "flag_metrics"}:
        rows[name].sort(key=lambda row: places.get((row["group_column"], row["group_value"]), 0))
    choices = [row for row in rows.get("rule_summary", []) if row["odds_factor"] == marts.odds_factor]
    rules = {row["rule"]: row for row in sorted(rows.get("rules", []), key=itemgetter("place"))}
    order = list(dict.fromkeys([*rules, *(row["rule"] for row in choices)]))
    choices.sort(key=lambda row: (row["predictor"], row["alpha"], order.index(row["rule"])))
    advice = {(row["predictor"], row["alpha"]): row for row in rows.get("recommendation", [])}
    monitored = state(marts)
    story = Story(rows, monitored, marts.settings)
    deployed = story.deployed
    flags = sorted({row["flag_at"] for row in rows.get("flag_metrics", [])})
    default = _opening_choice(choices, deployed, advice, rows) | {
        "flag_at": min(flags, key=lambda flag: abs(flag - 0.2), default=None),
        "place": _opening_place(rows, story.live),
    }
    targets = [list(group) for _, group in groupby(choices, itemgetter("predictor", "alpha"))]
    advised = [_opening_choice(group, [], advice, rows) for group in targets]
    sections = dict.fromkeys(table.section for table in TABLES if choices or table.is_monitoring)
    words = outcome_words(marts.settings)
    selected = [
        name for name, _ in Counter(row["measurement"] for row in rows.get("selected_measurement", [])).most_common()
    ]
    measurements = _measurements(marts, selected)
    drawn = {table.name: rows[table.name] for table in TABLES if table.is_drawn and table.name in rows}
    drawn["missingness_by_site"] = [
        row for row in rows.get("missingness_by_site", []) if row["measurement"] in measurements
    ]

    return (
        environment()
        .get_template("report.html")
        .render(
            of=Index(rows).of,
            rows=rows,
            sections=sorted(sections, key=lambda name: name == "appendix.html"),
            choices=choices,
            choices_by_target=targets,
            default=default,
            rules=rules,
            advice=advice,
            decisions=decisions(rows, marts, limit),
            deployed=deployed,
            flags=flags,
            monitored=monitored,
            story=story,
            live=story.live,
            advised=advised,
            doubts=DOUBTS,
            tested=_tested(rows, marts.settings),
            w=SimpleNamespace(**words),
            selected=selected,
            n_measurements=(
                len(measurements),
                len({row["measurement"] for row in rows.get("missingness_by_site", [])}),
            ),
            build=marts.build,
            settings=marts.settings,
            shown_settings={
                name: json.dumps(value, ensure_ascii=False)
                for name, value in marts.settings.items()
                if value not in (None, [], {})
                and name not in UNSHOWN
                and (marts.settings["predictors"] or name != "fit_settings")
                and (marts.settings["source"] == "demo" or not name.startswith("demo_"))
                and (marts.settings["source"] == "omop" or name != "omop_visits")
                and (marts.settings.get("scored_at") or name != "lead_hours")
            },
            odds_factor=marts.odds_factor,
            lacking=marts.lacking,
            outdated=OUTDATED,
            incomplete=INCOMPLETE,
            outcome=outcome_title(marts.settings),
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
                "advised": [{name: row[name] for name in ("predictor", "alpha", "rule")} for row in advised],
                "usable": USABLE_RISK,
                "words": words,
                "verdicts": VERDICTS,
            },
            plotly=Markup((files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")),
        )
    )


def _tested(rows: dict[str, Rows], settings: dict[str, Any]) -> str:
    """The months that the study's figures describe."""
    for cohort in (row for row in rows.get("cohort", []) if row["first_month"]):
        return f"admissions from {(settings.get('test_from') or cohort['first_month'])[:7]} to {cohort['last_month']}"
    return "stays whose dates are not given"


def _opening_place(rows: dict[str, Rows], live: Rows) -> str | None:
    """One that is in alarm, or else the first."""
    places = [*live, *rows.get("performance", [])]
    return next((place_name(row) for row in places if row["site_id"] or row.get("group_column")), None)


def _opening_choice(choices: Rows, deployed: Rows, advice: dict[Any, Any], rows: dict[str, Rows]) -> dict[str, Any]:
    """The deployed calibrator's, or else the recommended rule's at the alpha nearest 0.1."""
    key = itemgetter("predictor", "rule", "alpha")
    in_use, n_sites = [key(row) for row in deployed], Counter(map(key, rows.get("coverage_by_site", [])))
    return min(
        choices,
        key=lambda row: (
            in_use.index(key(row)) if key(row) in in_use else len(in_use),
            abs(row["alpha"] - 0.1),
            row["rule"] != advice.get((row["predictor"], row["alpha"]), {}).get("rule"),
            -n_sites[key(row)],
            row["rule"] != "missingness",
            row["predictor"] != "xgboost",
        ),
        default={},
    )


def _measurements(marts: Marts, selected: list[str]) -> list[str]:
    """The selected ones, then those whose missingness differed most between selection sites."""
    if "missingness_by_site" not in marts.tables:
        return []
    names = list(marts.tables["missingness_by_site"]["measurement"].unique())
    if (candidates := marts.tables.get("measurement_candidates")) is not None:
        ranked = candidates.sort_values("spread", ascending=False, kind="stable")["measurement"].unique()
        names = [name for name in ranked if name in names]
    return list(dict.fromkeys([*selected, *names]))[:MAX_MEASUREMENTS]
