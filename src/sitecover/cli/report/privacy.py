"""The tables that may leave the warehouse. A column leaves only if named here, and a figure only by `Rounding`."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from sitecover.cli.report.rounding import Columns, Count, Rounding, Share, rounded, shown

Tables = dict[str, pd.DataFrame]
CHOICE = ["predictor", "rule", "alpha", "odds_factor"]
POPULATION = ["population", "site_id", "group_column", "group_value"]
VERDICTS = ["verdict", "verdict_0", "verdict_1"]
SET_KINDS = ["share_empty", "share_only_0", "share_only_1", "share_both"]
GAPS = ["selected_gap", "panel_gap", "b", "noise_floor"]
STEPS = ["delta_pooled", "weighting_effect", "cancellation", "switching", "delta_b"]
ALARMS = [f"has_{kind}_alarm" for kind in ("coverage", "missingness", "risk", "event_coverage", "outcome")]
# A finding that counts anything else is taken to count patients.
OTHER_UNITS = re.compile(
    r"sites.*|assignments|thresholds|calibration cells|fits|calibrators|(site )?results|selected groups|"
    r"(predictor )?columns|predictors|patient ids|schemas|cohorts|tables"
)
# These hold no figure about patients.
PLAIN = {
    "selected_measurement": ["assignment", "measurement", "selected_by"],
    "calibrators": ["name", "version", *CHOICE, "calibrate_on"],
    "rules": ["rule", "place", "description", "guarantee", "needs"],
    "alarms": ["name", "version", "site_id", "month", "kind", "sign", "message", "is_live"],
}


def publishable(marts: Tables, limit: int) -> Tables:
    tables = {name: marts[name][columns] for name, columns in PLAIN.items() if name in marts}
    for name, (mart, publish) in PUBLISHERS.items():
        if mart in marts:
            tables[name] = publish(Rounding(limit), marts[mart], marts).reset_index(drop=True)
    return tables


def _coverage(r: Rounding, rate: pd.Series, n: pd.Series, whole: Count | None = None) -> Share:
    """The stays that were missed are the count that is rounded."""
    return r.share(r.count(((1 - rate) * n).mask(n == 0, 0)), whole or r.count(n)).complement()


def _coverages(r: Rounding, table: pd.DataFrame, prefix: str = "") -> Columns:
    """Counts, and coverage in all and by outcome."""
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    columns = {"n": n.column(), "n_events": n_events.column()}
    for name, exact, whole in (
        (f"{prefix}coverage", table["n"], n),
        (f"{prefix}coverage_1", table["n_events"], n_events),
        (f"{prefix}coverage_0", table["n"] - table["n_events"], r.rest(n, n_events)),
    ):
        share = _coverage(r, table[name], exact, whole)
        columns |= share.columns(name) | share.interval(name)
    return columns


def _verdicts(r: Rounding, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table[[*CHOICE, *keys, *VERDICTS]].assign(
        **_coverages(r, table),
        detectable_shortfall=r.measure(table["detectable_shortfall"], r.count(table["n"]), 1),
        detectable_shortfall_1=r.measure(table["detectable_shortfall_1"], r.count(table["n_events"]), 1),
    )


def _unless_none(r: Rounding, exact: pd.Series) -> pd.Series:
    """For a count of stays with a problem, where it matters that there are none."""
    return r.count(exact).column().mask(exact == 0, 0)


def cohort(r: Rounding, sites: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    months = {"first_month": sites["first_month"].dropna().min(), "last_month": sites["last_month"].dropna().max()}
    return pd.DataFrame([{"n_sites": len(sites), **months}])


def cohort_flow(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["step_number", "step"]].assign(
        n_removed=_unless_none(r, table["n_removed"]), n_stays=r.count(table["n_stays"]).column()
    )


def missingness_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_missing = r.count(table["n"]), r.count(table["n_missing"])
    share = r.share(n_missing, n)
    return table[["site_id", "measurement"]].assign(
        n=n.column(), n_missing=shown(n_missing.column(), share.is_hidden), **share.columns("missing_share")
    )


def coverage_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return _verdicts(r, table, ["site_id"])


def coverage_by_group(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return _verdicts(r, table, ["place", "group_column", "group_value"])


def coverage_by_site_state(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    share = _coverage(r, table["coverage"], table["n"])
    return table[[*CHOICE, "site_id", "measurement", "is_missing", "verdict"]].assign(
        n=share.n.column(), **share.columns("coverage"), **share.interval("coverage")
    )


def _accuracy(r: Rounding, table: pd.DataFrame) -> Columns:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    both = (n_events, r.rest(n, n_events))
    expected = r.count(table["expected_events"])
    ratio = rounded(n_events.value / expected.value, 1e-6).where(expected.value > 0)
    return {
        "n": n.column(),
        "n_events": n_events.column(),
        "expected_events": expected.column(),
        "observed_to_expected": shown(ratio, n_events.is_small | expected.is_small),
        "auroc": r.measure(table["auroc"], n, needs=both),
        "brier": r.measure(table["brier"], n, needs=both),
    }


def site_performance(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["predictor", "site_id"]].assign(**_accuracy(r, table))


def performance(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_events, expected = (r.count(table[name]) for name in ("n", "n_events", "expected_events"))
    columns, both = _accuracy(r, table), (n_events, r.rest(n, n_events))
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
    for name in ("calibration_intercept", "calibration_slope"):
        for end, side in (("", 0), ("_lower", -1), ("_upper", 1)):
            columns[name + end] = r.measure(table[name + end], n_events, side, both)
    rate = r.share(n_events, n)
    return table[["predictor", *POPULATION]].assign(
        **columns,
        baseline_brier=shown(rounded(rate.value * (1 - rate.value), 1e-6), rate.is_hidden),
        ranks_above_chance=(table["auroc_lower"] > 0.5) | (table["auroc"] == 1),
        beats_baseline_brier=table["brier"] < table["baseline_brier"],
    )


def site_differences(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n_events = r.count(pd.Series(marts["sites"]["n_events"].sum(), table.index))
    return table[["predictor", "measure", "n_sites", "is_beyond_chance"]].assign(
        between_site_sd=r.measure(table["between_site_sd"], n_events),
        i_squared=shown(rounded(table["i_squared"], 0.1), n_events.is_small),
    )


def flag_metrics(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    flagged, caught = r.count(table["n_flagged"]), r.count(table["n_flagged_events"])
    false, odds = r.rest(flagged, caught), table["flag_at"] / (1 - table["flag_at"])
    most, least = caught.high - odds * false.low, caught.low - odds * false.high
    return table[["predictor", "flag_at", *POPULATION]].assign(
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


def calibration_curve(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """A small band is left out, so that it looks like an empty one."""
    table = table[~r.count(table["n"]).is_small]
    n = r.count(table["n"])
    return table[["predictor", "site_id", "risk_band"]].assign(
        mean_risk=r.measure(table["mean_risk"], n), **r.share(r.count(table["n_events"]), n).columns("mortality")
    )


def _patients(table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """With the counts behind each rule: n, n_events, and n_state in the smaller state of the selected measurement."""
    by = CHOICE[:3]
    counts = marts["coverage_by_site"].groupby(by)[["n", "n_events"]].sum()
    counts["n_state"] = counts["n"]
    if len(states := marts.get("coverage_by_site_state", ())):
        sizes = states.groupby([*by, "is_missing"])["n"].sum().groupby(by).min()
        counts["n_state"] = np.fmin(sizes.reindex(counts.index), counts["n"])
    return table.drop(columns="n", errors="ignore").merge(counts.reset_index(), on=by)


def rule_summary(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    table = _patients(table, marts)
    n, n_events, n_state = (r.count(table[name]) for name in ("n", "n_events", "n_state"))
    columns = _coverages(r, table, "patient_")
    columns |= _coverage(r, table["coverage_1"], table["n_events"]).columns("coverage_1")
    kinds = {name: r.share(r.count(table[name] * table["n"]), n) for name in SET_KINDS}
    for name, share in kinds.items():
        columns |= share.columns(name)
    rate = r.share(n_events, n)
    result = table[[*CHOICE, "n_assignments"]].assign(
        **columns,
        **{name: r.measure(table[name], n_state) for name in (*GAPS, *STEPS)},
        **table[["share_sites_at_target", "share_sites_at_target_both"]].round(6),
        set_size=shown(rounded(1 + kinds["share_both"].value - kinds["share_empty"].value, 1e-6), n.is_small),
        baseline_coverage=shown(rounded(np.maximum(rate.value, 1 - rate.value), 1e-6), n.is_small),
    )
    # The lowest site is chosen among the published figures, or its name would rank what they hide.
    sites = marts["sites_at_every_factor"]
    coverage = _coverage(r, sites["coverage"], sites["n"]).columns("worst_site_coverage")
    sites = sites[CHOICE].assign(worst_site_id=sites["site_id"], **coverage)
    lowest = sites.sort_values(["worst_site_coverage_at_most", "worst_site_id"]).drop_duplicates(CHOICE)
    return result.merge(lowest, on=CHOICE, how="left")


def rule_metrics(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["assignment", *CHOICE]].assign(
        **_coverage(r, table["coverage_1"], table["n_events"]).columns("coverage_1")
    )


def rule_differences(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Differences between two rules' gaps. Those of one assignment rest on its own patients."""
    n_tested, table = table.get("n"), _patients(table.drop(columns="share_sets_differ", errors="ignore"), marts)
    n_state = r.count(table["n_state"] * (1 if n_tested is None else (n_tested.to_numpy() / table["n"]).clip(upper=1)))
    table = table.drop(columns=["n", "n_events", "n_state"])
    figures = [name for name in table if re.fullmatch(r"(delta|sd)_.*|difference|.*lower|.*upper", name)]
    sides = {name: -1 if name.endswith("lower") else int(name.endswith("upper")) for name in figures}
    return table.assign(**{name: r.measure(table[name], n_state, side) for name, side in sides.items()})


def predictor_pairs(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    sites = marts["coverage_by_site"].drop_duplicates("site_id")
    n, n_events = (pd.Series(sites[name].sum(), table.index) for name in ("n", "n_events"))
    behind, needs = r.count(n.mask(table["measure"] == "coverage_1", n_events)), (r.count(n_events),)
    ends = (("difference", 0), ("lower", -1), ("upper", 1))
    return table[["predictor", "other_predictor", "measure", "rule", "alpha", "n_sites"]].assign(
        **{name: r.measure(table[name], behind, side, needs) for name, side in ends}
    )


def recommendation(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """`basis` is the part of the reason that has no figure about patients. The stays needed keep one digit."""
    needed = table["local_stays_needed"].astype(float)
    return table[CHOICE[:3]].assign(
        reason=table["basis"], local_stays_needed=rounded(needed, 10 ** np.floor(np.log10(needed)), 1)
    )


def _monitored(r: Rounding, table: pd.DataFrame) -> Columns:
    share = _coverage(r, table["coverage"], table["n_labelled"])
    return {
        "n_labelled": share.n.column(),
        **share.columns("coverage"),
        **share.interval("coverage"),
        **_coverage(r, table["coverage_1"], table["n_events"]).columns("coverage_1"),
    }


def monitor(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["name", "version", "alpha", "site_id", "month", *ALARMS]].assign(
        has_pending=table["n_pending"] > 0, is_recalibrated=table["n_local"] > 0, **_monitored(r, table)
    )


def monitor_by_month(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["name", "version", "alpha", "month"]].assign(
        n_pending=_unless_none(r, table["n_pending"]), **_monitored(r, table)
    )


def monitor_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    by, counts = ["name", "version", "alpha", "site_id"], ["n_labelled", "n_covered", "n_events", "n_covered_1"]
    sites = table.assign(n_covered_1=table["coverage_1"] * table["n_events"]).groupby(by, as_index=False)[counts].sum()
    sites = sites.assign(
        coverage=sites["n_covered"] / sites["n_labelled"], coverage_1=sites["n_covered_1"] / sites["n_events"]
    )
    return sites[by].assign(**_monitored(r, sites))


def findings(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    is_other = table["unit"].map(OTHER_UNITS.fullmatch).notna()
    has_count_in_detail = table["check_name"].isin(["repeated_stays", "rows_are_stays"]) & (r.limit > 0)
    return table[["check_name", "severity", "subject", "status", "unit", "message"]].assign(
        detail=table["detail"].mask(has_count_in_detail),
        **{name: _unless_none(r, table[name]).mask(is_other, table[name]) for name in ("n_affected", "n_checked")},
    )


# Each published table, with the mart that it is made from.
PUBLISHERS: dict[str, tuple[str, Callable[[Rounding, pd.DataFrame, Tables], pd.DataFrame]]] = {
    **{
        publish.__name__: (publish.__name__, publish)
        for publish in (
            *(cohort_flow, missingness_by_site, coverage_by_site, coverage_by_group, coverage_by_site_state),
            *(site_performance, performance, site_differences, flag_metrics, calibration_curve, predictor_pairs),
            *(rule_summary, rule_metrics, recommendation, monitor, monitor_by_month, findings),
        )
    },
    **{
        name: (name, rule_differences)
        for name in ("rule_pairs", "rule_pair_summary", "paired_intervals", "rule_intervals")
    },
    "cohort": ("sites", cohort),
    "monitor_by_site": ("monitor", monitor_by_site),
    "monitor_findings": ("monitor_findings", findings),
}
