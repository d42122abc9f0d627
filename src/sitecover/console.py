"""Results as plain text."""

import textwrap
from pathlib import Path
from typing import Any

import duckdb

from sitecover.database import Place, opened
from sitecover.report.marts import tables_of
from sitecover.text_table import format_table

SHOWN = (
    *("settings", "cohort_flow", "recommendation", "rule_summary", "coverage_by_site", "coverage_by_group"),
    *("findings", "calibrators", "monitor_findings"),
)
IN_KEY = "predictor = $predictor and alpha = $alpha and odds_factor = $odds_factor"
FIGURES = """
    n as stays, n_events as deaths, coverage_1 as deaths_covered, coverage_0 as survivors_covered, coverage,
    verdict_in_words(verdict, verdict_0, verdict_1) as verdict, detectable_shortfall as could_show
"""
LEGEND = (
    '"No shortfall shown" is not a pass. "Could show" is the shortfall in coverage that so many patients would reveal '
    "four times in five; a smaller one may go unseen."
)
# An earlier release's table lacks some columns, and these read as null.
VIEWS = """
    create temp macro verdict_in_words(among_all, among_0, among_1) as coalesce(
        'under: ' || nullif(concat_ws(', ',
            if(among_all = 'under', 'all', null),
            if(among_1 = 'under', 'deaths', null),
            if(among_0 = 'under', 'survivors', null)
        ), ''),
        case among_all when 'consistent' then 'no shortfall shown' else replace(among_all, '_', ' ') end
    );
    create temp view sites as
    from sitecover__coverage_by_site
    union all by name
    select null::text as verdict_0, null::text as verdict_1, null::double as detectable_shortfall where false
"""


def coverage_summary(place: Place | Path, max_rows: int = 60, has_warnings: bool = True) -> str:
    """Live alarms; then each predictor's recommended rule beside the paper's, at the alpha nearest 0.1."""
    place = place if isinstance(place, Place) else Place(place)
    with opened(place) as source:
        marts = {
            f"sitecover__{name}": table.to_pyarrow()
            for name, table in tables_of(source, place).items()
            if name in SHOWN
        }
    with duckdb.connect() as db:
        for name, table in marts.items():
            db.register(name, table)
        is_simulated = db.sql("from sitecover__settings where is_simulated").fetchall()
        parts = ["Simulated data: these are not patients."] if is_simulated else []
        if "sitecover__monitor_findings" in marts and has_warnings:
            parts.append(
                _findings(
                    db, "sitecover__monitor_findings", "(check_name like '%alarm' or check_name = 'unmonitored')", {}
                )
                or "No live alarm."
            )
        if "sitecover__coverage_by_site" not in marts:
            has_none = not len(marts.get("sitecover__calibrators", ()))
            return "\n\n".join([*parts, "This warehouse only monitors." + " It has no calibrator." * has_none])

        db.execute(VIEWS)
        advice = "sitecover__recommendation"
        if advice not in marts:  # The first release built none.
            advice = "(select '' as predictor, 0.0 as alpha, '' as rule, '' as reason)"
        choices = db.sql(f"""
            select distinct on (predictor) predictor, alpha, odds_factor, sites.rule, reason
            from sites
            left join {advice} as advice using (predictor, alpha)
            group by predictor, alpha, odds_factor, sites.rule, advice.rule, reason
            order by predictor, abs(ln(odds_factor)), abs(alpha - 0.1), sites.rule is distinct from advice.rule,
                count(*) desc, sites.rule <> 'missingness', sites.rule <> 'pooled', sites.rule
        """).fetchall()
        parts.append(_cohort(db) if "sitecover__cohort_flow" in marts else "")
        for predictor, alpha, odds_factor, rule, reason in choices:
            key = {"predictor": predictor, "alpha": alpha, "odds_factor": odds_factor, "rule": rule}
            odds = f", odds factor {odds_factor:g}" if odds_factor != 1 else ""
            parts.append(
                f"Predictor {predictor}, target {1 - alpha:g}{odds}\n{textwrap.fill(reason or '', 100)}".strip()
            )
            if has_warnings and "sitecover__findings" in marts:
                is_about_it = "subject in ($subject, $subject || ' by site')"
                parts.append(_findings(db, "sitecover__findings", is_about_it, {"subject": f"predictor {predictor}"}))
            parts += [_rules(db, key), _sites(db, key, max_rows)]
            if "sitecover__coverage_by_group" in marts:
                parts.append(_groups(db, key, 3 * max_rows))
    return "\n\n".join(part for part in [*parts, textwrap.fill(LEGEND, 100)] if part)


def _table(db: duckdb.DuckDBPyConnection, query: str, key: dict[str, Any], max_rows: int = 3) -> str:
    result = db.execute(query, key)
    header, rows = [column[0].replace("_", " ") for column in result.description], result.fetchall()
    rest = f"\nand {len(rows) - max_rows} more, in the report" if len(rows) > max_rows else ""
    return format_table(header, rows[:max_rows]) + rest if rows else ""


def _cohort(db: duckdb.DuckDBPyConnection) -> str:
    steps = db.sql("select step, n_stays, n_removed from sitecover__cohort_flow order by step_number").fetchall()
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
        from sites
        inner join sitecover__rule_summary using (predictor, rule, alpha, odds_factor)
        where {IN_KEY} and rule in ($rule, 'label', 'missingness')
        group by rule
        order by rule <> $rule, rule
    """
    return _table(db, query, key)


def _sites(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    query = f"""
        with
            papers as (
                select site_id, coverage as with_missingness,
                    verdict_in_words(verdict, verdict_0, verdict_1) as its_verdict
                from sites
                where {IN_KEY} and rule = 'missingness'
            )
        select site_id as site, {FIGURES} {", with_missingness, its_verdict" * (key["rule"] != "missingness")}
        from sites
        left join papers using (site_id)
        where {IN_KEY} and rule = $rule
        order by 'under' not in (sites.verdict, coalesce(verdict_0, ''), coalesce(verdict_1, '')), coverage, site_id
    """
    return f"Coverage by site under {key['rule']}, lowest first\n{_table(db, query, key, max_rows)}"


def _groups(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    query = f"""
        select group_column || ': ' || coalesce(group_value, 'not recorded') as "group", {FIGURES}
        from sitecover__coverage_by_group
        where {IN_KEY} and rule = $rule
        order by place
    """
    table = _table(db, query, key, max_rows)
    return table and f"Coverage by patient group under {key['rule']}\n{table}"
