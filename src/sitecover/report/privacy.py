"""The tables that may leave the warehouse: chosen columns, with small counts and what would reveal them hidden.

docs/report.md states the rules and their limits. A rate and its denominator reveal two counts, the numerator and the
rest, so both are checked. A mean over assignments is judged as if it were one rate.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

HIDDEN = "suppressed"
CHOICE = ["predictor", "rule", "alpha", "odds_factor"]
COVERAGE = ["coverage", "coverage_lower", "coverage_upper"]
VERDICTS = ["verdict", "verdict_0", "verdict_1"]
SHARES = ["share_empty", "share_only_0", "share_only_1", "share_both"]
GAPS = ["selected_gap", "panel_gap", "b", "noise_floor"]
STEPS = ["delta_pooled", "weighting_effect", "cancellation", "switching", "delta_b"]
STAY_UNITS = ["rows", "values", "stays", "training stays", "levels"]


def publishable(marts: dict[str, pd.DataFrame], limit: int) -> dict[str, pd.DataFrame]:
    """Counts from 1 to `limit` are hidden; 0 hides nothing."""
    return _Suppressor(marts, limit).tables()


def _publish(table: pd.DataFrame, keys: list[str], *groups: tuple[Iterable[str], pd.Series]) -> pd.DataFrame:
    """The `keys`, and each group of columns with the rows of its mask hidden. No other column leaves."""
    result = table[keys].copy()
    for columns, is_hidden in groups:
        for name in columns:
            values = table[name].round(6) if pd.api.types.is_float_dtype(table[name]) else table[name]
            result[name] = values.astype(object).mask(is_hidden & values.notna(), HIDDEN)
    return result.reset_index(drop=True)


class _Suppressor:
    def __init__(self, marts: dict[str, pd.DataFrame], limit: int) -> None:
        self.marts, self.limit = marts, limit

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if "coverage_by_site" in self.marts:
            tables = {"cohort_flow": self.cohort_flow(), "coverage_by_site": self.coverage_by_site}
            tables["rule_summary"] = self.rule_summary(tables["coverage_by_site"])
        for method in (
            self.missingness_by_site,
            self.coverage_by_site_state,
            self.coverage_by_group,
            self.site_performance,
            self.calibration_curve,
            self.rule_metrics,
            self.monitor,
            self.monitor_by_month,
        ):
            if method.__name__ in self.marts:
                tables[method.__name__] = method()
        for name in self.marts.keys() & {"rule_pairs", "rule_pair_summary", "paired_intervals", "rule_intervals"}:
            tables[name] = self.differences(name, tables["rule_summary"])
        if "selected_measurement" in self.marts:
            tables["selected_measurement"] = self.marts["selected_measurement"][
                ["assignment", "measurement", "selected_by"]
            ]
        tables |= {name: self.marts[name] for name in self.marts.keys() & {"rules", "alarms"}}
        if "recommendation" in self.marts:
            tables["recommendation"] = self.recommendation(tables["rule_summary"])
        if "calibrators" in self.marts:
            tables["calibrators"] = self.marts["calibrators"][["name", "version", *CHOICE]]
        is_any_hidden = any(table.isin([HIDDEN]).any(axis=None) for table in tables.values())
        for name in self.marts.keys() & {"findings", "monitor_findings"}:
            tables[name] = self.findings(name, is_any_hidden)
        return tables

    def is_small(self, *counts: pd.Series) -> pd.Series:
        is_small = np.any([(count > 1e-6) & (count < self.limit + 0.5 + 1e-6) for count in counts], axis=0)
        return pd.Series(is_small & (self.limit > 0), counts[0].index)

    def is_revealing(self, rate: pd.Series, n: pd.Series) -> pd.Series:
        return self.is_small(n, rate * n, (1 - rate) * n)

    def with_complements(
        self, table: pd.DataFrame, by: list[str], is_hidden: pd.Series, rate: str, n: str
    ) -> pd.Series:
        """Hide more rows, small and unflagged ones first, until the total of `by` reveals nothing."""
        is_hidden = is_hidden.copy()
        table = table.assign(
            is_flagged=table["verdict"] == "under" if "verdict" in table else table["has_coverage_alarm"]
        )
        for _, group in table[table[rate].notna()].groupby(by):
            spare = list(group[~is_hidden[group.index]].sort_values(["is_flagged", n], kind="stable").index)
            while spare and len(hidden := group[is_hidden[group.index]]):
                hits, total = (hidden[rate] * hidden[n]).sum(), hidden[n].sum()
                if len(hidden) > 1 and not self.is_small(pd.Series([hits, total - hits])).any():
                    break
                is_hidden[spare.pop(0)] = True
        return is_hidden

    def cohort_flow(self) -> pd.DataFrame:
        flow, sites = self.marts["cohort_flow"], self.marts["sites"]["n"]
        is_hidden = self.is_small(flow["n_removed"])
        small = sites[self.is_small(sites)]
        reveals_sites = len(small) == 1 or (
            len(small) > 1 and not max(self.limit, len(small)) < small.sum() < self.limit * len(small)
        )
        is_before_hidden = flow["step_number"] < flow["step_number"][is_hidden].max()
        is_total_hidden = is_before_hidden | self.is_small(flow["n_stays"]) | reveals_sites
        return _publish(flow, ["step_number", "step"], (["n_removed"], is_hidden), (["n_stays"], is_total_hidden))

    def missingness_by_site(self) -> pd.DataFrame:
        table = self.marts["missingness_by_site"]
        is_hidden = self.is_revealing(table["missing_share"], table["n"])
        return _publish(
            table,
            ["site_id", "measurement"],
            (["n"], self.is_small(table["n"])),
            (["n_missing", "missing_share"], is_hidden),
        )

    @cached_property
    def coverage_by_site(self) -> pd.DataFrame:
        return self.coverage(self.marts["coverage_by_site"], CHOICE, ["site_id", *VERDICTS])

    def coverage_by_group(self) -> pd.DataFrame:
        """A column's levels add up to the cohort, so one hidden count hides them all."""
        table, by = self.marts["coverage_by_group"], [*CHOICE, "group_column"]
        result = self.coverage(table, by, ["place", "group_value", *VERDICTS])
        for count, shortfall in (("n", "detectable_shortfall"), ("n_events", "detectable_shortfall_1")):
            is_hidden = result[count].isin([HIDDEN]).groupby([result[key] for key in by]).transform("any")
            result[[count, shortfall]] = result[[count, shortfall]].mask(is_hidden, HIDDEN, axis=0)
        return result

    def coverage(self, table: pd.DataFrame, by: list[str], shown: list[str]) -> pd.DataFrame:
        """Of parts that add up to the whole within `by`."""
        n, deaths = table["n"], table["n_events"]
        is_hidden = self.with_complements(table, by, self.is_revealing(table["coverage"], n), "coverage", "n")
        are_deaths_hidden = self.is_small(n, deaths, n - deaths)
        # Coverage and death coverage together give the survivors' counts too.
        by_outcome = self.is_revealing(table["coverage_1"], deaths) | self.is_revealing(table["coverage_0"], n - deaths)
        by_outcome = self.with_complements(table, by, by_outcome | are_deaths_hidden, "coverage_1", "n_events")
        return _publish(
            table.assign(coverage_1_at_least=self.least_coverage(table["coverage_1"], deaths).where(by_outcome)),
            [*by, *shown],
            (["n", "detectable_shortfall"], self.is_small(n)),
            (["n_events", "detectable_shortfall_1"], are_deaths_hidden),
            (COVERAGE, is_hidden),
            (["coverage_1", "coverage_0"], by_outcome),
            (["coverage_1_at_least"], are_deaths_hidden),
        )

    def least_coverage(self, rate: pd.Series, n: pd.Series) -> pd.Series:
        """Where few are missed, a bound that says no more than that."""
        has_bound = ((1 - rate) * n < self.limit + 0.5) & (n > 3 * self.limit)
        return (np.floor(100 * (n - self.limit - 0.5) / n) / 100).where(has_bound)

    def recommendation(self, summary: pd.DataFrame) -> pd.DataFrame:
        """Where its figures are hidden, the reason keeps only its first part, which has none."""
        table, choice = self.marts["recommendation"], CHOICE[:3]
        is_any_hidden = summary[["patient_coverage_1", "share_both"]].isin([HIDDEN]).any(axis=1)
        hidden = summary[is_any_hidden].set_index(choice).index
        targets = table[["predictor", "rule", "alpha"]]
        is_hidden = pd.Series(pd.MultiIndex.from_frame(targets).isin(hidden), table.index)
        is_hidden |= pd.MultiIndex.from_frame(targets.assign(rule="label")).isin(
            summary[summary["share_both"].isin([HIDDEN])].set_index(choice).index
        )
        table = table.assign(
            reason=table["reason"].mask(is_hidden, table["basis"]),
            local_stays_needed=table["local_stays_needed"].mask(
                is_hidden, np.ceil(table["local_stays_needed"] / 100) * 100
            ),
        )
        return _publish(table.assign(has_figures=~is_hidden), [*choice, "reason", "has_figures", "local_stays_needed"])

    def coverage_by_site_state(self) -> pd.DataFrame:
        """A site's two states add up to the site, so they are hidden together."""
        table = self.marts["coverage_by_site_state"]
        pair = [table[name] for name in (*CHOICE, "site_id", "measurement")]
        is_n_hidden = self.is_small(table["n"]).groupby(pair).transform("any")
        is_hidden = self.is_revealing(table["coverage"], table["n"]).groupby(pair).transform("any")
        # Nor may the states give back a site's coverage that was hidden as a complement.
        sites = self.coverage_by_site.set_index([*CHOICE, "site_id"])["coverage"].isin([HIDDEN])
        is_hidden |= sites.reindex(pd.MultiIndex.from_frame(table[[*CHOICE, "site_id"]]), fill_value=False).to_numpy()
        keys = [*CHOICE, "site_id", "measurement", "is_missing", "verdict"]
        return _publish(table, keys, (["n"], is_n_hidden), (COVERAGE, is_hidden))

    def site_performance(self) -> pd.DataFrame:
        table = self.marts["site_performance"]
        is_hidden = self.is_small(table["n"], table["n_events"], table["n"] - table["n_events"])
        return _publish(
            table,
            ["predictor", "site_id"],
            (["n", "expected_events"], self.is_small(table["n"])),
            (["n_events", "observed_to_expected", "auroc", "brier"], is_hidden),
        )

    def calibration_curve(self) -> pd.DataFrame:
        """Without its counts, and rounded, since bands add up to sites and sites to the whole."""
        table = self.marts["calibration_curve"]
        is_hidden = self.is_revealing(table["mortality"], table["n"])
        return _publish(
            table.round(3)[~self.is_small(table["n"])],
            ["predictor", "site_id", "risk_band"],
            (["mean_risk", "mortality"], is_hidden),
        )

    def rule_summary(self, sites: pd.DataFrame) -> pd.DataFrame:
        choice = CHOICE[:3]
        patients = self.marts["coverage_by_site"].groupby(choice, as_index=False)[["n", "n_events"]].sum()
        table = self.marts["rule_summary"].merge(patients, on=choice)
        n, deaths = table["n"], table["n_events"]
        is_hidden = self.is_revealing(table["patient_coverage"], n)
        missed_survivors = (1 - table["patient_coverage"]) * n - (1 - table["patient_coverage_1"]) * deaths
        are_deaths_few = self.is_revealing(table["patient_coverage_1"], deaths)
        by_outcome = are_deaths_few | self.is_small(missed_survivors)
        # Low death coverage must not go unsaid because few survivors were missed. This bound does not use their count.
        has_bound = by_outcome & ~are_deaths_few & ~is_hidden & (deaths >= 10 * self.limit)
        most_covered = deaths - (1 - table["patient_coverage"]) * n + self.limit + 1
        table["patient_coverage_1_at_most"] = (np.ceil(10 * most_covered / deaths) / 10).clip(upper=1).where(has_bound)
        table["patient_coverage_1_at_least"] = self.least_coverage(table["patient_coverage_1"], deaths).where(
            by_outcome
        )
        # A mean over assignments weighs the sites in another way, and unrounded would be a second equation for them.
        table = table.round({"coverage_1": 2, "baseline_coverage": 2})

        # The shares add up to 1 and give the set size. Beside a small one they are rounded, if that blurs enough stays.
        is_share_small = {name: self.is_small(table[name] * n) for name in SHARES}
        has_small = pd.concat(is_share_small, axis=1).any(axis=1)
        table.loc[has_small, [*SHARES, "set_size"]] = table.loc[has_small, [*SHARES, "set_size"]].round(2)
        are_shares_hidden = (has_small & (n <= 100 * self.limit)) | self.is_small(n)

        are_gaps_hidden = is_hidden.copy()
        if (states := self.marts.get("coverage_by_site_state")) is not None and len(states):
            totals = (
                states.assign(hits=states["coverage"] * states["n"])
                .groupby([*choice, "is_missing"])[["n", "hits"]]
                .sum()
            )
            is_thin = self.is_revealing(totals["hits"] / totals["n"], totals["n"]).groupby(choice).any()
            are_gaps_hidden |= is_thin.reindex(pd.MultiIndex.from_frame(table[choice]), fill_value=False).to_numpy()

        shown = sites[~sites["coverage"].isin([HIDDEN])].set_index([*CHOICE, "site_id"]).index
        is_worst_hidden = pd.Series(~pd.MultiIndex.from_frame(table[[*CHOICE, "worst_site_id"]]).isin(shown))
        return _publish(
            table,
            [
                *CHOICE,
                "n_assignments",
                "share_sites_at_target",
                "worst_site_id",
                "patient_coverage_1_at_most",
                "patient_coverage_1_at_least",
                "share_sites_at_target_both",
            ],
            (["patient_coverage"], is_hidden),
            (["baseline_coverage"], self.is_small(deaths, n - deaths)),
            (["patient_coverage_1", "coverage_1", "patient_coverage_0"], by_outcome),
            (["worst_site_coverage"], is_worst_hidden),
            ([*GAPS, *STEPS], are_gaps_hidden),
            (["set_size"], are_shares_hidden),
            *(([name], is_small | are_shares_hidden) for name, is_small in is_share_small.items()),
        )

    def rule_metrics(self) -> pd.DataFrame:
        """Death coverage by assignment. One that tests a single site is that site's, and is hidden with it."""
        table = self.marts["rule_metrics"]
        sites = self.coverage_by_site
        hidden = sites[sites["coverage_1"].isin([HIDDEN])].set_index([*CHOICE[:3], "site_id"]).index
        is_site_hidden = pd.MultiIndex.from_frame(table[[*CHOICE[:3], "worst_site_id"]]).isin(hidden)
        is_hidden = self.is_revealing(table["coverage_1"], table["n_events"])
        is_hidden |= (table["coverage"] == table["worst_site_coverage"]) & is_site_hidden
        return _publish(table.round({"coverage_1": 2}), ["assignment", *CHOICE], (["coverage_1"], is_hidden))

    def differences(self, name: str, summary: pd.DataFrame) -> pd.DataFrame:
        """Differences between two rules' gaps. They are hidden where the gaps are."""
        table = self.marts[name].drop(columns=["n", "share_sets_differ"], errors="ignore")
        table = table.round({"delta_selected_gap": 3, "delta_panel_gap": 3})
        hidden = summary[summary["selected_gap"].isin([HIDDEN])].set_index(CHOICE).index
        is_hidden = pd.Series(pd.MultiIndex.from_frame(table[CHOICE]).isin(hidden), table.index)
        figures = [column for column in table if pd.api.types.is_float_dtype(table[column]) and column not in CHOICE]
        return _publish(table, [column for column in table if column not in figures], (figures, is_hidden))

    def monitor(self) -> pd.DataFrame:
        """Sites' counts stay out: beside the month's totals they would give a hidden one away."""
        table = self.marts["monitor"]
        is_hidden = self.with_complements(
            table,
            ["name", "version", "month"],
            self.is_revealing(table["coverage"], table["n_labelled"]),
            "coverage",
            "n_labelled",
        )
        keys = ["name", "version", "alpha", "site_id", "month", "has_coverage_alarm", "has_missingness_alarm"]
        keys += ["has_risk_alarm", "has_event_coverage_alarm", "has_outcome_alarm"]
        flags = {"has_pending": table["n_pending"] > 0, "is_recalibrated": table["n_local"] > 0}
        return _publish(table.assign(**flags), [*keys, *flags], (["coverage"], is_hidden))

    def monitor_by_month(self) -> pd.DataFrame:
        table = self.marts["monitor_by_month"]
        return _publish(
            table,
            ["name", "version", "alpha", "month"],
            (["n_pending"], self.is_small(table["n_pending"])),
            (["n_labelled"], self.is_small(table["n_labelled"])),
            (COVERAGE, self.is_revealing(table["coverage"], table["n_labelled"])),
        )

    def findings(self, name: str, is_any_hidden: bool) -> pd.DataFrame:
        """A check's counts of stays are totals of what other tables hide."""
        table = self.marts[name]
        affected, checked = table["n_affected"], table["n_checked"]
        is_hidden = table["unit"].isin(STAY_UNITS) & (
            self.is_small(affected, checked, checked - affected) | is_any_hidden
        )
        keys = ["check_name", "severity", "subject", "status", "unit", "message", "detail"]
        return _publish(table, keys, (["n_affected"], is_hidden & (affected > 0)), (["n_checked"], is_hidden))
