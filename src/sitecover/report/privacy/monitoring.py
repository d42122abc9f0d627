"""The published tables of the monitor."""

import pandas as pd

from sitecover.report.privacy.accuracy import intervals
from sitecover.report.rounding import Columns, Rounding, Tables, rounded, shown

ALARMS = [
    f"has_{kind}_alarm" for kind in ("coverage", "missingness", "risk", "event_coverage", "outcome", "calibration")
]


def _monitored(r: Rounding, table: pd.DataFrame) -> Columns:
    share = r.coverage(table["coverage"], table["n_labelled"])
    return {
        "n_labelled": share.n.column(),
        **share.columns("coverage"),
        **share.interval("coverage"),
        **r.coverage(table["coverage_1"], table["n_events"]).columns("coverage_1"),
    }


def monitor(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["name", "version", "alpha", "site_id", "month", *ALARMS]].assign(
        has_pending=table["n_pending"] > 0, is_recalibrated=table["n_local"] > 0, **_monitored(r, table)
    )


def monitor_by_month(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["name", "version", "alpha", "month"]].assign(
        n_pending=r.unless_none(table["n_pending"]), **_monitored(r, table)
    )


def monitor_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    by, counts = ["name", "version", "alpha", "site_id"], ["n_labelled", "n_covered", "n_events", "n_covered_1"]
    sites = table.assign(n_covered_1=table["coverage_1"] * table["n_events"]).groupby(by, as_index=False)[counts].sum()
    sites = sites.assign(
        coverage=sites["n_covered"] / sites["n_labelled"], coverage_1=sites["n_covered_1"] / sites["n_events"]
    )
    return sites[by].assign(**_monitored(r, sites))


def monitor_performance(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_labelled, n_events, expected = (
        r.count(table[name]) for name in ("n", "n_labelled", "n_events", "expected_events")
    )
    columns = intervals(r, table.assign(n=table["n_labelled"])) | {
        **r.ratio(n_events, expected),
        "auroc": r.measure(table["auroc"], n_labelled, 0, (n_events, r.rest(n_labelled, n_events))),
    }
    for name in ("share_ruled_out", "share_ruled_in", "share_undecided"):
        share = r.share(r.count(table[name] * table["n"]), n)
        columns |= share.columns(name) | share.interval(name)
    periods = table[["name", "version", "site_id", "first_month", "last_month"]]
    return periods.assign(has_pending=table["n_labelled"] < table["n"], **columns)


def monitor_missingness(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """The latest month of each alarm. The share before is in steps of five points."""
    by = ["name", "version", "site_id", "measurement"]
    table = table.sort_values("month").drop_duplicates(by, keep="last")
    before = shown(rounded(table["reference_share"], 0.05 if r.limit else 1e-6), table["n_reference"] <= 10 * r.limit)
    share = r.share(r.count(table["n_missing"]), r.count(table["n"]))
    return table[[*by, "month"]].assign(reference_share=before, **share.columns("missing_share"))
