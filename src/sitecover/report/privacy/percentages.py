"""The published tables of a score's percentages: mended, value by value, and in patient groups."""

from dataclasses import replace

import pandas as pd

from sitecover.report.privacy import scores
from sitecover.report.privacy.flags import ENDS
from sitecover.report.rounding import Rounding, Tables


def mending(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    needs = (n_events, r.rest(n, n_events))
    columns = {"shift" + end: r.measure(table["shift" + end], n_events, side, needs) for end, side in ENDS}
    for suffix in ("", "_mended"):
        expected = r.count(table[f"expected_events{suffix}"])
        columns |= r.ratio(n_events, expected, f"observed_to_expected{suffix}")
        columns[f"log_loss{suffix}"] = r.measure(table[f"log_loss{suffix}"], n, 0, needs)
    kept = table[["predictor", "site_id", "method", "n_sites", "is_helped", "is_still_wrong"]]
    return kept.assign(n=n.column(), n_events=n_events.column(), **columns)


def risk_table(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Of scores in points. A value with few patients is left out, so that it looks like one that nobody has."""
    table = scores.with_scales(table, marts)
    table = table[table["scale"].str.endswith("points") & ~r.count(table["n"]).is_small & (table["n"] > 0)]
    n = r.count(table["n"])
    ends = {
        name: scores.cautious_score(pd.Series("points", table.index), table[name], table["risk"], side)
        for name, side in (("score", -1), ("score_to", 1))
    }
    return table[["predictor"]].assign(
        **ends, n=n.column(), **r.share(r.count(table["n_events"]), n).columns("mortality")
    )


def fairness(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """One counted patient moves a ratio by its size over their number, so a large ratio has coarser steps."""
    counted, needs = r.count(table["n_counted"].astype(float).fillna(0)), (r.count(table["n_uncounted"]),)
    behind = replace(counted, value=counted.value / table["ratio"].astype(float).fillna(1).clip(lower=1))
    ends = (("ratio", 0), ("lower", -1), ("upper", 1))
    kept = table[["predictor", "group_column", "group_value", "place", "measure", "is_unfair", "is_miscalibrated"]]
    return kept.assign(
        is_weak=table["is_weak"].eq(True).fillna(False),
        **{name: r.measure(table[name], behind, side, needs) for name, side in ends},
    )
