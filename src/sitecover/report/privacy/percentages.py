"""The published tables of a score's percentages: mended, value by value, and in patient groups."""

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
    """A ratio is in steps worth five of the group's events, or of the rest's if they are fewer."""
    keys = ["predictor", "group_column", "group_value"]
    performance = marts["performance"].astype({name: object for name in keys})
    own = table[keys].astype(object).merge(performance.query("population == 'group'"), how="left")["n_events"]
    everyone = (
        table["predictor"]
        .map(performance.query("population == 'all'").set_index("predictor")["n_events"])
        .astype(float)
    )
    own = own.set_axis(table.index).astype(float).fillna(0)
    fewer = r.count(pd.concat([own, everyone - own], axis=1).min(axis=1))
    figures = {name: r.measure(table[name], fewer, side) for name, side in (("ratio", 0), ("lower", -1), ("upper", 1))}
    return table[[*keys, "place", "measure", "is_unfair", "is_miscalibrated"]].assign(**figures)
