"""The published tables of the cohort and the findings."""

import pandas as pd

from sitecover.report.rounding import STEP, Rounding, Tables, shown

# The units of findings that are no patients, and so leave exactly. Any other is taken to count patients.
OTHER_UNITS = (
    *("sites", "sites in assignments", "sites, taken together,", "assignments", "cohorts", "schemas", "tables"),
    *("columns", "predictor columns", "patient ids", "predictors", "fits", "calibrators", "acknowledgements"),
    *("thresholds", "calibration cells", "results", "site results", "selected groups", "groups"),
)
# The details of these hold counts of patients.
COUNTING = ["repeated_stays", "rows_are_stays", "left_out_differ", "cost_of_a_score"]


def cohort(r: Rounding, sites: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    months = {"first_month": sites["first_month"].dropna().min(), "last_month": sites["last_month"].dropna().max()}
    return pd.DataFrame([{"n_sites": len(sites), **months}])


def cohort_flow(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return table[["step_number", "step"]].assign(
        n_removed=r.unless_none(table["n_removed"]), n_stays=r.count(table["n_stays"]).column()
    )


def missingness_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n, n_missing = r.count(table["n"]), r.count(table["n_missing"])
    share = r.share(n_missing, n)
    return table[["site_id", "measurement"]].assign(
        n=n.column(), n_missing=shown(n_missing.column(), share.is_hidden), **share.columns("missing_share")
    )


def findings(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """A check that fails at a share of the patients bounds their count from below, so its small range is wide."""
    is_other = table["unit"].isin(OTHER_UNITS)
    has_count_in_detail = (table["check_name"].isin(COUNTING) | table["code"].isin(COUNTING)) & (r.limit > 0)
    counts = {name: r.unless_none(table[name]).mask(is_other, table[name]) for name in ("n_affected", "n_checked")}
    is_wide = (table["check_name"] == "unscored_events") & (table["status"] == "fail")
    is_wide &= r.count(table["n_affected"], 0).is_small
    counts["n_affected"] = counts["n_affected"].mask(is_wide, f"\u2264{r.least_shown + STEP // 2}")
    return table[["check_name", "severity", "subject", "status", "unit", "message", "code"]].assign(
        detail=table["detail"].mask(has_count_in_detail), **counts
    )
