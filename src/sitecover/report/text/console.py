"""What `sitecover show` prints, and in which order."""

import textwrap
from pathlib import Path

from sitecover import InputError
from sitecover.report import marts
from sitecover.report.text import brief, coverage_tables
from sitecover.warehouses.database import Place


def coverage_summary(place: Place | Path) -> str:
    return summary(marts.read(place if isinstance(place, Place) else Place(place)))


def summary(built: marts.Marts, max_rows: int = 60) -> str:
    """The decisions and warnings; then each predictor's advised rule beside the paper's, at the alpha nearest 0.1."""
    tables = built.tables
    if built.problem and not len(tables.get("coverage_by_site", ())):
        raise InputError(built.problem)
    parts = [brief.in_full(built)]
    if "coverage_by_site" not in tables:
        has_none = not len(tables.get("calibrators", ()))
        return "\n\n".join(
            [*filter(None, parts), "This warehouse only monitors." + " It has no calibrator." * has_none]
        )

    with coverage_tables.loaded(built) as db:
        # The first release built no recommendation.
        advice = (
            "recommendation" if "recommendation" in tables else "(select '' as predictor, 0.0 as alpha, '' as rule)"
        )
        choices = db.sql(f"""
            select distinct on (predictor) predictor, alpha, sites.rule
            from coverage_by_site as sites
            left join {advice} as advice using (predictor, alpha)
            group by predictor, alpha, sites.rule, advice.rule
            order by predictor, abs(alpha - 0.1), sites.rule is distinct from advice.rule,
                count(*) desc, sites.rule <> 'missingness', sites.rule <> 'pooled', sites.rule
        """).fetchall()
        parts.append(coverage_tables.pairs(db) if "predictor_pairs" in tables else "")
        for predictor, alpha, rule in choices:
            key = {"predictor": predictor, "alpha": alpha, "rule": rule}
            odds = f", odds factor {built.odds_factor:g}" if built.odds_factor != 1 else ""
            parts.append(f"Predictor {predictor}, target {1 - alpha:g}{odds}")
            parts += [
                coverage_tables.mending(db, predictor, max_rows) if "mending" in tables else "",
                coverage_tables.flags(db, predictor, 3 * max_rows) if "flag_cutoffs" in tables else "",
                coverage_tables.fairness(db, predictor, 3 * max_rows) if "fairness" in tables else "",
                coverage_tables.rules(db, key) if "rule_summary" in tables else "",
                coverage_tables.sites(db, key, max_rows),
            ]
            if "coverage_by_group" in tables:
                parts.append(coverage_tables.groups(db, key, 3 * max_rows))
    return "\n\n".join(part for part in [*parts, textwrap.fill(coverage_tables.LEGEND, brief.WIDTH)] if part)
