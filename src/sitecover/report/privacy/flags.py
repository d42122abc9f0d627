"""The published tables of flags, and of what they gain."""

from itertools import product

import pandas as pd

from sitecover import package
from sitecover.report.privacy import scores
from sitecover.report.rounding import SMALL_COUNT, STEP, Columns, Rounding, Tables, rounded, shown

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

    A cut-off that many share keeps its digits too, since rounding it up would drop them all. The exact edition keeps
    a third digit of the others, since many patients can lie between 17% and 18%.
    """
    table = scores.with_scales(table, marts)
    risks, points, is_shared = table["flag_from"], table["flag_score"], table["n_tied"] > max(r.limit, SMALL_COUNT)
    usual = 2 if r.limit else 3
    for rows, side, digits in (
        (table["target"] == "flag_rate", 1, usual),
        (table["target"] == "sensitivity", -1, usual),
        ((table["target"] != "flag_at") & is_shared, -1, 6),
    ):
        cautious = scores.cautious_risk(table["flag_from"], side, digits)
        risks = risks.mask(rows, cautious)
        points = points.mask(rows, scores.cautious_score(table["scale"], table["flag_score"], cautious, side, digits))
    keys = table[["predictor", "target", "target_value", "scope", "site_id", "set_by", "is_recounted"]]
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


def _gain_scales(n: pd.Series, n_events: pd.Series, odds: pd.Series) -> dict[str, tuple[pd.Series, pd.Series]]:
    """For each gain, the net number of right flags at which it is 0, and how many more make it 1."""
    cost_of_all = odds * (n - n_events)
    return {
        "net_benefit": (0 * n, n),
        "gain_over_none": (0 * n, n_events),
        "gain_over_all": (n_events - cost_of_all, cost_of_all),
    }


def decision_curve(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Gains that were rounded apart could be put together, so each comes from the net number of right flags.

    A wrong flag can weigh many right ones, so that number is in steps worth five of the heavier. An
    interval reaches two steps at least, since a narrow one would tell how few were caught.
    """
    wholes = marts["performance"].query("population == 'all'").set_index("predictor")
    n, n_events = (table["predictor"].map(wholes[name]).astype(float) for name in ("n", "n_events"))
    odds, needs = table["threshold"] / (1 - table["threshold"]), (r.count(n_events), r.count(n - n_events))
    stays, events, heavier = r.count(n), needs[0], odds.clip(lower=1)
    middle = [_gain_scales(stays.value, events.value, odds)]
    extremes = [_gain_scales(*totals, odds) for totals in product((stays.low, stays.high), (events.low, events.high))]
    columns = {}
    for name, (zero, unit) in _gain_scales(n, n_events, odds).items():
        is_hidden = r.count(unit / heavier).is_small | needs[0].is_small | needs[1].is_small
        exact, step = zero + unit * table[name].astype(float), STEP * heavier
        for end, side in ENDS:
            reach = unit * (table[name + end] - table[name]).astype(float).abs()
            wide = rounded(reach + step / 2, step, 1).clip(lower=2 * step)
            net = rounded(exact, step) + side * wide if r.limit else exact + side * reach
            gains = pd.concat([(net - own[name][0]) / own[name][1] for own in (extremes if side else middle)], axis=1)
            gain = gains.min(axis=1) if side < 0 else gains.max(axis=1)
            columns[name + end] = shown(rounded(gain, 1e-6, side), is_hidden)
    least = table[["gain_over_none_upper", "gain_over_all_upper"]].min(axis=1)
    return table[["predictor", "threshold", "is_named"]].assign(
        score=table["score"].astype(float).round(6).mask(~table["is_named"], table["score"].astype(float).round(3)),
        net_benefit_flagging_all=r.measure(table["net_benefit_flagging_all"], r.count(n / (1 + odds)), 0, needs),
        **columns,
        is_gaining=table[["gain_over_none_lower", "gain_over_all_lower"]].min(axis=1) > 0,
        is_useless=least < package.questions()["useful"]["least"],
    )
