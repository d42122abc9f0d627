"""Results as plain text."""

import textwrap
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from sitecover import InputError
from sitecover.cli.database import Place
from sitecover.cli.report import marts
from sitecover.cli.report.words import OUTDATED, outcome_words
from sitecover.cli.text_table import format_table

IN_KEY = "predictor = $predictor and alpha = $alpha"
FIGURES = """
    n as stays, n_events as deaths, coverage_1 as deaths_covered, coverage_0 as survivors_covered, coverage,
    verdict_in_words(verdict, verdict_0, verdict_1) as verdict,
    detectable_shortfall_1 as could_show_deaths, detectable_shortfall as could_show_all
"""
LEGEND = (
    '"No shortfall shown" is not a pass. "Could show" is the shortfall in coverage that so many patients would reveal '
    "four times in five, among those with the outcome or among all; a smaller one may go unseen."
)
VERDICT_IN_WORDS = """
    create temp macro verdict_in_words(among_all, among_0, among_1) as coalesce(
        'under: ' || nullif(concat_ws(', ',
            if(among_all = 'under', 'all', null),
            if(among_1::text = 'under', getvariable('deaths'), null),
            if(among_0::text = 'under', getvariable('survivors'), null)
        ), ''),
        case
            when among_all = 'too_few' then 'too few'
            when among_1 is null then getvariable('deaths') || ' not judged'
            when among_1::text = 'too_few' then 'too few ' || getvariable('deaths')
            when among_all = 'over' and among_1::text = 'over' then 'over'
            else 'no shortfall shown'
        end
    )
"""


def coverage_summary(place: Place | Path) -> str:
    return summary(marts.read(place if isinstance(place, Place) else Place(place)))


def summary(built: marts.Marts, max_rows: int = 60, has_warnings: bool = True) -> str:
    """Live alarms; then each predictor's recommended rule beside the paper's, at the alpha nearest 0.1."""
    tables, words = built.tables, outcome_words(built.settings)
    if built.problem and not len(tables.get("coverage_by_site", ())):
        raise InputError(built.problem)
    parts = ["Simulated data: these are not patients."] if built.build["is_simulated"] else []
    parts += [
        f"Warning: {problem}" for problem in (built.problem, "verdict_1" in built.lacking and OUTDATED) if problem
    ]
    with duckdb.connect() as db:
        for name, table in tables.items():
            db.register(name, pa.Table.from_pandas(table))
        for name in ("deaths", "survivors"):
            db.execute(f"set variable {name} = ?", [words[name]])
        if "monitor_findings" in tables and has_warnings:
            parts.append(_alarms(db, tables.get("monitor")))
        if "coverage_by_site" not in tables:
            has_none = not len(tables.get("calibrators", ()))
            return "\n\n".join([*parts, "This warehouse only monitors." + " It has no calibrator." * has_none])

        db.execute(VERDICT_IN_WORDS)
        # The first release built no recommendation.
        advice = (
            "recommendation"
            if "recommendation" in tables
            else "(select '' as predictor, 0.0 as alpha, '' as rule, '' as reason)"
        )
        choices = db.sql(f"""
            select distinct on (predictor) predictor, alpha, sites.rule, reason
            from coverage_by_site as sites
            left join {advice} as advice using (predictor, alpha)
            group by predictor, alpha, sites.rule, advice.rule, reason
            order by predictor, abs(alpha - 0.1), sites.rule is distinct from advice.rule,
                count(*) desc, sites.rule <> 'missingness', sites.rule <> 'pooled', sites.rule
        """).fetchall()
        parts.append(_cohort(db) if "cohort_flow" in tables else "")
        if test_from := built.settings.get("test_from"):
            parts.append(f"The test stays are those admitted from {test_from}.")
        for predictor, alpha, rule, reason in choices:
            key = {"predictor": predictor, "alpha": alpha, "rule": rule}
            odds = f", odds factor {built.odds_factor:g}" if built.odds_factor != 1 else ""
            parts.append(
                f"Predictor {predictor}, target {1 - alpha:g}{odds}\n{textwrap.fill(reason or '', 100)}".strip()
            )
            if has_warnings and "findings" in tables:
                is_about_it = "subject in ($subject, $subject || ' by site')"
                parts.append(_findings(db, "findings", is_about_it, {"subject": f"predictor {predictor}"}))
            parts += [_rules(db, key) if "rule_summary" in tables else "", _sites(db, key, max_rows)]
            if "coverage_by_group" in tables:
                parts.append(_groups(db, key, 3 * max_rows))
    return "\n\n".join(part for part in [*parts, textwrap.fill(LEGEND, 100)] if part)


def _alarms(db: duckdb.DuckDBPyConnection, monitor: pd.DataFrame | None) -> str:
    """The tables outlive a build that stops or leaves the monitor out, so this says how far they go."""
    alarms = _findings(db, "monitor_findings", "(check_name like '%alarm' or check_name = 'unmonitored')", {})
    if monitor is None or monitor.empty:
        return f"{alarms}\nNo stay has been monitored.".strip()
    return f"{alarms or 'No live alarm.'}\nStays admitted after {monitor['month'].max():%Y-%m} have not been monitored."


def _table(db: duckdb.DuckDBPyConnection, query: str, key: dict[str, Any], max_rows: int = 3) -> str:
    (words,) = db.sql("select {'deaths': getvariable('deaths'), 'survivors': getvariable('survivors')}").fetchall()[0]
    result = db.execute(query, key)
    header = [" ".join(words.get(word, word) for word in column[0].split("_")) for column in result.description]
    rows = result.fetchall()
    rest = f"\nand {len(rows) - max_rows} more, in the report" if len(rows) > max_rows else ""
    return format_table(header, rows[:max_rows]) + rest if rows else ""


def _cohort(db: duckdb.DuckDBPyConnection) -> str:
    steps = db.sql("select step, n_stays, n_removed from cohort_flow order by step_number").fetchall()
    reasons = "; ".join(f"{n_removed:,} for {step!r}" for step, _, n_removed in steps if n_removed)
    return f"{steps[-1][1]:,} of {steps[0][1]:,} stays are in the cohort. Left out: {reasons or 'none'}."


def _findings(db: duckdb.DuckDBPyConnection, table: str, where: str, parameters: dict[str, str]) -> str:
    query = f"""
        select concat_ws(' ', 'Warning:', subject || ':', n_affected, 'of', n_checked, unit, message,
            '(' || detail || ')')
        from {table}
        where status = 'fail' and severity = 'warn' and {where}
        order by check_name desc, subject
    """
    return "\n".join(textwrap.fill(line, 100) for (line,) in db.execute(query, parameters).fetchall())


def _rules(db: duckdb.DuckDBPyConnection, key: dict[str, Any]) -> str:
    query = f"""
        select
            rule,
            sum(n_events * sites.coverage_1) / sum(n_events) as deaths_covered,
            sum((n - n_events) * sites.coverage_0) / sum(n - n_events) as survivors_covered,
            max(share_both) as sets_with_both_labels,
            sum(n * sites.coverage) / sum(n) as coverage,
            greatest(sum(n_events), sum(n - n_events)) / sum(n) as by_naming_the_commoner_outcome
        from coverage_by_site as sites
        inner join rule_summary using (predictor, rule, alpha, odds_factor)
        where {IN_KEY} and rule in ($rule, 'label', 'missingness')
        group by rule
        order by rule <> $rule, rule
    """
    return _table(db, query, key)


def _sites(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    """Those that fall short come first, and then the furthest below the target among deaths, in standard errors."""
    query = f"""
        with
            papers as (
                select site_id, coverage as with_missingness,
                    verdict_in_words(verdict, verdict_0, verdict_1) as its_verdict
                from coverage_by_site
                where {IN_KEY} and rule = 'missingness'
            )
        select site_id as site, {FIGURES} {", with_missingness, its_verdict" * (key["rule"] != "missingness")}
        from coverage_by_site as sites
        left join papers using (site_id)
        where {IN_KEY} and rule = $rule
        order by 'under' not in (sites.verdict, coalesce(verdict_0::text, ''), coalesce(verdict_1::text, '')),
            (coverage_1 - (1 - alpha)) * sqrt(n_events), coverage, site_id
    """
    return f"Coverage by site under {key['rule']}, worst first\n{_table(db, query, key, max_rows)}"


def _groups(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    query = f"""
        select group_column || ': ' || coalesce(group_value, 'not recorded') as "group", {FIGURES}
        from coverage_by_group
        where {IN_KEY} and rule = $rule
        order by place
    """
    table = _table(db, query, key, max_rows)
    return table and f"Coverage by patient group under {key['rule']}\n{table}"
