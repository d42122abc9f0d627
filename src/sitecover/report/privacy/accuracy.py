"""The published tables of the predictors' own accuracy."""

import numpy as np
import pandas as pd

from sitecover.report.rounding import Columns, Rounding, Tables, rounded, shown, to_digits

POPULATION = ["population", "site_id", "group_column", "group_value"]


def _accuracy(r: Rounding, table: pd.DataFrame) -> Columns:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    both = (n_events, r.rest(n, n_events))
    expected = r.count(table["expected_events"])
    return {
        "n": n.column(),
        "n_events": n_events.column(),
        "expected_events": expected.column(),
        **r.ratio(n_events, expected),
        "auroc": r.measure(table["auroc"], n, needs=both),
        "brier": r.measure(table["brier"], n, needs=both),
    }


def site_performance(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["predictor", "site_id", "is_weak", "is_miscalibrated"]].assign(**_accuracy(r, table))


def intervals(r: Rounding, table: pd.DataFrame) -> Columns:
    """Those of observed over expected, and of the AUROC."""
    n, n_events, expected = (r.count(table[name]) for name in ("n", "n_events", "expected_events"))
    columns, both = {}, (n_events, r.rest(n, n_events))
    for end, side, degrees, divisor in (
        ("lower", -1, 2 * n_events.low, expected.high),
        ("upper", 1, 2 * n_events.high + 2, expected.low),
    ):
        ninth = 2 / (9 * degrees.where(degrees > 0))  # Byar's limit, as in the mart.
        limit = (degrees * (1 - ninth + side * 1.959964 * np.sqrt(ninth)) ** 3).fillna(0) / (
            2 * divisor.where(divisor > 0)
        )
        columns[f"observed_to_expected_{end}"] = shown(rounded(limit, 1e-6, side), expected.is_small & (side > 0))
        columns[f"auroc_{end}"] = r.measure(table[f"auroc_{end}"], n, side, both)
    return columns


def performance(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    columns, both = _accuracy(r, table) | intervals(r, table), (n_events, r.rest(n, n_events))
    for name in ("calibration_intercept", "calibration_slope"):
        for end, side in (("", 0), ("_lower", -1), ("_upper", 1)):
            columns[name + end] = r.measure(table[name + end], n_events, side, both)
    rate = r.share(n_events, n)
    return table[["predictor", *POPULATION]].assign(
        **columns,
        n_certain=r.unless_none(table["n_certain"]),
        baseline_brier=shown(rounded(rate.value * (1 - rate.value), 1e-6), rate.is_hidden),
        ranks_above_chance=(table["auroc_lower"] > 0.5) | (table["auroc"] == 1),
        beats_baseline_brier=table["brier"] < table["baseline_brier"],
    )


def site_differences(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n_events = r.count(pd.Series(marts["sites"]["n_events"].sum(), table.index))
    return table[["predictor", "measure", "n_sites", "is_beyond_chance", "is_too_wide"]].assign(
        new_site_lower=r.measure(table["new_site_lower"].clip(lower=0), n_events, -1),
        new_site_upper=r.measure(table["new_site_upper"], n_events, 1),
        between_site_sd=r.measure(table["between_site_sd"], n_events),
        i_squared=shown(rounded(table["i_squared"], 0.1), n_events.is_small),
    )


def flag_metrics(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    flagged, caught = r.count(table["n_flagged"]), r.count(table["n_flagged_events"])
    risks = table["flag_from"].fillna(table["flag_at"])
    false, odds = r.rest(flagged, caught), 1 / (1 / risks - 1)
    most, least = caught.high - odds * false.low, caught.low - odds * false.high
    curve = marts.get("decision_curve", pd.DataFrame(columns=["predictor", "threshold", "score"]))
    scores = curve.set_index(["predictor", "threshold"])["score"].astype(float).round(3).to_dict()
    return table[["predictor", "flag_at", *POPULATION]].assign(
        is_risk=risks == table["flag_at"],
        flag_score=[scores.get(key, np.nan) for key in zip(table["predictor"], risks, strict=True)],
        n=n.column(),
        **r.share(flagged, n).columns("flag_rate"),
        **r.share(caught, n_events).columns("sensitivity"),
        **r.share(false, r.rest(n, n_events)).complement().columns("specificity"),
        **r.share(caught, flagged).columns("ppv"),
        net_benefit=shown(
            rounded((caught.value - odds * false.value) / n.value, 1e-6), caught.is_small | false.is_small
        ),
        net_benefit_at_least=shown(rounded(np.minimum(least / n.low, least / n.high), 1e-6, -1), n.is_small),
        net_benefit_at_most=shown(rounded(np.maximum(most / n.low, most / n.high), 1e-6, 1), n.is_small),
        net_benefit_flagging_all=shown(rounded(n_events.value / n.value * (1 + odds) - odds, 1e-6), n_events.is_small),
    )


def lead_times(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """The events that were missed are the count that is rounded. A quartile is one patient's time, and is rough."""
    n_events, flagged = r.count(table["n_events"]), r.count(table["n_flagged"])
    missed = r.count(table["n_events"] - table["n_caught"], 0)
    caught = r.rest(n_events, missed)
    return table[["predictor", "alpha", "cutoff"]].assign(
        flag_at=table["risk"].where(table["cutoff"] == "flag_at"),
        flag_score=table["score"].where(table["cutoff"] == "flag_at"),
        **r.share(flagged, r.count(table["n"])).columns("flag_rate"),
        **r.share(missed, n_events).complement().columns("share_caught"),
        flagged_per_caught=shown(rounded(flagged.value / caught.value.where(caught.value > 0), 0.1), caught.is_small),
        **{
            name: shown(to_digits(table[name].round(1), 2, -1), caught.is_small)
            for name in ("lower_quartile_hours", "median_hours", "upper_quartile_hours")
        },
    )


def calibration_curve(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """A small band is left out, so that it looks like an empty one."""
    table = table[~r.count(table["n"]).is_small]
    n = r.count(table["n"])
    return table[["predictor", "site_id", "risk_band"]].assign(
        mean_risk=r.measure(table["mean_risk"], n), **r.share(r.count(table["n_events"]), n).columns("mortality")
    )


def predictor_pairs(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    sites = marts["coverage_by_site"].drop_duplicates("site_id")
    n, n_events = (pd.Series(sites[name].sum(), table.index) for name in ("n", "n_events"))
    behind, needs = r.count(n.mask(table["measure"] == "coverage_1", n_events)), (r.count(n_events),)
    ends = (("difference", 0), ("lower", -1), ("upper", 1))
    return table[["predictor", "other_predictor", "measure", "rule", "alpha", "n_sites"]].assign(
        **{
            prefix + name: r.measure(table[prefix + name], behind, side, needs)
            for prefix in ("", "paired_")
            for name, side in ends
        }
    )
