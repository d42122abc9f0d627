"""The published tables of flags, and of what they gain."""

import pandas as pd

from sitecover import package
from sitecover.report.privacy import scores
from sitecover.report.rounding import Columns, Rounding, Tables

GAINS = ("net_benefit", "gain_over_none", "gain_over_all")
ENDS = (("", 0), ("_lower", -1), ("_upper", 1))


def _results(r: Rounding, table: pd.DataFrame, with_outcomes: str) -> Columns:
    n, n_events, flagged, caught = (r.count(table[name]) for name in ("n", "n_events", "n_flagged", "n_caught"))
    columns = {"n": n.column(), "n_events": n_events.column()}
    for name, share in {
        "flag_rate": r.share(flagged, n),
        "sensitivity": r.share(caught, n_events),
        "ppv": r.share(caught, r.count(table[with_outcomes])),
    }.items():
        columns |= share.columns(name) | share.interval(name)
    return columns


def flag_cutoffs(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Caution is to flag fewer for a flag rate, and more for a sensitivity. A named cut-off is no patient's.

    The exact edition keeps a third digit, since many patients can lie between 17% and 18%.
    """
    table = scores.with_scales(table, marts)
    risks, points = table["flag_from"], table["flag_score"]
    for target, side in {"flag_rate": 1, "sensitivity": -1}.items():
        rounded, is_target = (
            scores.cautious_risk(table["flag_from"], side, 2 if r.limit else 3),
            table["target"] == target,
        )
        risks = risks.mask(is_target, rounded)
        points = points.mask(is_target, scores.cautious_score(table["scale"], table["flag_score"], rounded, side))
    keys = table[["predictor", "target", "target_value", "scope", "site_id", "set_by"]]
    return keys.assign(flag_from=risks, flag_score=points, **_results(r, table, "n_flagged"))


def monitor_flags(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Each site and group over its last three months, since one month's counts are mostly small."""
    by, counts = ["name", "version", "site_id", "group_column", "group_value"], list(table.filter(regex="^n(_|$)"))
    table = table[
        table.groupby(by[:2])["month"].transform(lambda months: months.isin(sorted({*months})[-3:])).astype(bool)
    ]
    groups = table.groupby(by, dropna=False, as_index=False)
    sums = groups.agg(
        first_month=("month", "min"), last_month=("month", "max"), **{name: (name, "sum") for name in counts}
    )
    return sums.drop(columns=counts).assign(**_results(r, sums, "n_flagged_labelled"))


def decision_curve(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """A wrong flag can weigh many right ones, or the reverse, so gains are in steps worth five of the heavier."""
    wholes = marts["performance"].query("population == 'all'").set_index("predictor")
    n, n_events = (table["predictor"].map(wholes[name]).astype(float) for name in ("n", "n_events"))
    odds, needs = table["threshold"] / (1 - table["threshold"]), (r.count(n_events), r.count(n - n_events))
    heavier = odds.clip(lower=1)
    behind = {
        "net_benefit": n / heavier,
        "gain_over_none": n_events / heavier,
        "gain_over_all": (n - n_events) * odds / heavier,
    }
    columns = {
        name + end: r.measure(table[name + end], r.count(behind[name]), side, needs)
        for name in GAINS
        for end, side in ENDS
    }
    least = table[["gain_over_none_upper", "gain_over_all_upper"]].min(axis=1)
    return table[["predictor", "threshold", "is_named"]].assign(
        score=table["score"].astype(float).round(6).mask(~table["is_named"], table["score"].astype(float).round(3)),
        net_benefit_flagging_all=r.measure(table["net_benefit_flagging_all"], r.count(n / (1 + odds)), 0, needs),
        **columns,
        is_gaining=table[["gain_over_none_lower", "gain_over_all_lower"]].min(axis=1) > 0,
        is_useless=least < package.questions()["useful"]["least"],
    )
