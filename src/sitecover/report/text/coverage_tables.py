"""The tables of `sitecover show`, as queries over the marts."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb
import pyarrow as pa

from sitecover.report.marts import Marts
from sitecover.report.words import VERDICTS, outcome_words
from sitecover.text_table import format_table

IN_KEY = "predictor = $predictor and alpha = $alpha"
VERDICT = "verdict_in_words(verdict, verdict_0, verdict_1, is_within_margin_0, is_within_margin_1)"
FIGURES = f"""
    n as stays, n_events as deaths, coverage_1 as deaths_covered, coverage_0 as survivors_covered, coverage,
    {VERDICT} as verdict,
    detectable_shortfall_1 as could_show_deaths, detectable_shortfall as could_show_all
"""
LEGEND = (
    '"Within" the margin is a pass, and "unproven" is not. "Could show" is the shortfall in coverage that so '
    "many patients would reveal four times in five, among those with the outcome or among all; a smaller one may go "
    "unseen."
)
VERDICT_IN_WORDS = f"""
    create temp macro verdict_in_words(among_all, among_0, among_1, is_within_0, is_within_1) as coalesce(
        '{VERDICTS["under"]}: ' || nullif(concat_ws(', ',
            if(among_all = 'under', 'all', null),
            if(among_1::text = 'under', getvariable('deaths'), null),
            if(among_0::text = 'under', getvariable('survivors'), null)
        ), ''),
        case
            when is_within_0::boolean and is_within_1::boolean then '{VERDICTS["within"]}'
            when among_all = 'too_few' then '{VERDICTS["too_few"]}'
            when among_1 is null then getvariable('deaths') || ' not judged'
            when among_1::text = 'too_few' then '{VERDICTS["too_few"]} ' || getvariable('deaths')
            when among_all = 'over' and among_1::text = 'over' then '{VERDICTS["over"]}'
            else '{VERDICTS["consistent"]}'
        end
    )
"""


@contextmanager
def loaded(built: Marts) -> Iterator[duckdb.DuckDBPyConnection]:
    with duckdb.connect() as db:
        for name, table in built.tables.items():
            db.register(name, pa.Table.from_pandas(table))
        for name in ("deaths", "survivors"):
            db.execute(f"set variable {name} = ?", [outcome_words(built.settings)[name]])
        db.execute(VERDICT_IN_WORDS)
        yield db


def _table(db: duckdb.DuckDBPyConnection, query: str, key: dict[str, Any], max_rows: int = 3) -> str:
    (words,) = db.sql("select {'deaths': getvariable('deaths'), 'survivors': getvariable('survivors')}").fetchall()[0]
    result = db.execute(query, key)
    header = [" ".join(words.get(word, word) for word in column[0].split("_")) for column in result.description]
    rows = result.fetchall()
    rest = f"\nand {len(rows) - max_rows} more, in the report" if len(rows) > max_rows else ""
    return format_table(header, rows[:max_rows]) + rest if rows else ""


def pairs(db: duckdb.DuckDBPyConnection) -> str:
    query = """
        select predictor, other_predictor as minus, paired_difference as difference, paired_lower as lower,
            paired_upper as upper
        from predictor_pairs
        where measure = 'auroc' and (paired_difference, predictor) > (0, other_predictor) and paired_lower is not null
        order by difference desc
    """
    table = _table(db, query, {}, 15)
    return table and f"AUROC compared, paired by patient, with 95% intervals\n{table}"


def rules(db: duckdb.DuckDBPyConnection, key: dict[str, Any]) -> str:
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


def sites(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    """Those that fall short come first, and then the furthest below the target among deaths, in standard errors."""
    rules = {rule for (rule,) in db.sql("select distinct rule from coverage_by_site").fetchall()}
    has_papers = "missingness" in rules - {key["rule"]}
    query = f"""
        with
            papers as (
                select site_id, coverage as with_missingness,
                    {VERDICT} as its_verdict
                from coverage_by_site
                where {IN_KEY} and rule = 'missingness'
            )
        select site_id as site, {FIGURES} {", with_missingness, its_verdict" * has_papers}
        from coverage_by_site as sites
        left join papers using (site_id)
        where {IN_KEY} and rule = $rule
        order by 'under' not in (sites.verdict, coalesce(verdict_0::text, ''), coalesce(verdict_1::text, '')),
            (coverage_1 - (1 - alpha)) * sqrt(n_events), coverage, site_id
    """
    return f"Coverage by site under {key['rule']}, worst first\n{_table(db, query, key, max_rows)}"


def groups(db: duckdb.DuckDBPyConnection, key: dict[str, Any], max_rows: int) -> str:
    query = f"""
        select group_column || ': ' || coalesce(group_value, 'not recorded') as "group", {FIGURES}
        from coverage_by_group
        where {IN_KEY} and rule = $rule
        order by place
    """
    table = _table(db, query, key, max_rows)
    return table and f"Coverage by patient group under {key['rule']}\n{table}"


def mending(db: duckdb.DuckDBPyConnection, predictor: str, max_rows: int) -> str:
    query = """
        select coalesce(site_id, 'all') as site, n_events as deaths, shift, observed_to_expected,
            observed_to_expected_mended as mended, log_loss, log_loss_mended as mended
        from mending
        where predictor = $predictor
        order by site_id is not null, abs(shift) desc, site_id
    """
    table = _table(db, query, {"predictor": predictor}, max_rows)
    return table and f"Mending, on stays that did not shape it\n{table}"


def flags(db: duckdb.DuckDBPyConnection, predictor: str, max_rows: int) -> str:
    """Each site's rows only for a target that was named."""
    shares = {"flag_rate": "flagged_per_100", "sensitivity": "deaths_caught_per_100", "ppv": "ppv_per_100"}
    ends = "100 * {0}::double, 100 * {0}_lower::double, 100 * {0}_upper::double".format
    listed = ", ".join(f"printf('%.1f (%.1f to %.1f)', {ends(name)}) as {title}" for name, title in shares.items())
    # A score that many share keeps every digit, so that it can be typed.
    cutoff = (
        "if(n_tied > 1, regexp_replace(flag_score::double::varchar, '[.]0$', ''), printf('%.6g', flag_score::double))"
    )
    query = f"""
        select target || ' ' || target_value as target, scope, coalesce(site_id, 'all') as site,
            if(scope = 'site' and site_id is null, 'by site', {cutoff}) as "cut-off", {listed}
        from flag_cutoffs as flags
        where predictor = $predictor
        qualify site_id is null or flags.target = 'flag_at'
            or bool_or(scope = 'site') over (partition by flags.target, target_value)
        order by site_id is not null, flags.target, target_value, scope, site_id
    """
    table = _table(db, query, {"predictor": predictor}, max_rows)
    return table and f"Flags, on stays that did not set the cut-off unless many share it, with 95% intervals\n{table}"


def fairness(db: duckdb.DuckDBPyConnection, predictor: str, max_rows: int) -> str:
    ratio = (
        "format('{:.2f}', ratio::double) || coalesce(format(' ({:.2f} to {:.2f})', lower::double, upper::double), '')"
    )
    measures = ("observed_to_expected", "sensitivity", "flag_rate", "ppv")
    query = f"""
        select group_column || ': ' || coalesce(group_value, 'not recorded') as "group",
            {", ".join(f"max({ratio}) filter (measure = '{name}') as {name}" for name in measures)}
        from fairness
        where predictor = $predictor
        group by place, 1
        order by place
    """
    table = len(db.table("fairness")) and _table(db, query, {"predictor": predictor}, max_rows)
    return f"Each patient group over the rest, within sites. Only the first ratio is judged\n{table}" if table else ""
