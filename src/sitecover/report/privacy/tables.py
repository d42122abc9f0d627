"""Every table of the report, once: the mart that it is read from, how it is published, and where it is shown."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import pandas as pd

from sitecover.report.privacy import accuracy, coverage, decision, flags, monitoring, percentages, records
from sitecover.report.rounding import Rounding, Tables

Publisher = Callable[[Rounding, pd.DataFrame, Tables], pd.DataFrame]


@dataclass(frozen=True)
class Table:
    """If its mart was not built, as by an earlier release, the table is absent."""

    name: str  # In the templates, and of its CSV file.
    publish: Publisher | None  # With none, it is read and never leaves.
    section: str  # The template that shows it. All but the appendix come in the order of their first tables.
    _: KW_ONLY
    made_from: str = ""  # Its mart, if that has another name. A mart is read as its first entry says.
    switch: str = ""  # With this setting off, the mart was left behind by an earlier build.
    added_columns: tuple[str, ...] = ()  # An earlier release's mart lacks these, and they read as unknown.
    is_drawn: bool = False  # The page's scripts are given its rows.
    is_in_decision: bool = False  # The decision's sentences read it.
    is_required: bool = False  # A study without it did not finish.
    is_monitoring: bool = False  # It is read even where there is no study.
    is_at_one_odds_factor: bool = False  # It grows with the odds factors, and the report shows it at one.

    @property
    def mart(self) -> str:
        return self.made_from or self.name


def plain(*columns: str) -> Publisher:
    """For columns that hold no figure about patients."""
    return lambda rounding, mart, marts: mart[list(columns)]


MARGINS = ("is_within_margin", "is_within_margin_0", "is_within_margin_1")
TABLES = (
    Table(
        "cohort",
        records.cohort,
        "first_page.html",
        made_from="sites",
        added_columns=("first_month", "last_month"),
        is_in_decision=True,
        is_required=True,
    ),
    Table(
        "recommendation", decision.recommendation, "first_page.html", added_columns=("decision",), is_in_decision=True
    ),
    Table("evidence", decision.evidence, "evidence.html", is_in_decision=True),
    Table(
        "cutoffs",
        decision.cutoffs,
        "first_page.html",
        added_columns=("rule_out_score", "rule_in_score", "n", "n_low", "n_high"),
        is_drawn=True,
        is_in_decision=True,
    ),
    Table("zones", decision.zones, "first_page.html", is_drawn=True, is_in_decision=True),
    Table("risk_distribution", decision.risk_distribution, "evidence.html", is_drawn=True),
    Table(
        "flag_cutoffs", flags.flag_cutoffs, "flags.html", added_columns=("n_tied", "is_recounted"), is_in_decision=True
    ),
    Table("decision_curve", flags.decision_curve, "flags.html", is_drawn=True, is_in_decision=True),
    Table("flag_metrics", accuracy.flag_metrics, "flags.html", added_columns=("flag_from",)),
    Table(
        "fairness",
        percentages.fairness,
        "fairness.html",
        added_columns=("is_weak",),
        is_drawn=True,
        is_in_decision=True,
    ),
    Table("mending", percentages.mending, "probabilities.html", switch="mend", is_drawn=True, is_in_decision=True),
    Table("risk_table", percentages.risk_table, "probabilities.html"),
    Table("lead_times", accuracy.lead_times, "lead_times.html", switch="scored_at", added_columns=("score",)),
    Table(
        "performance",
        accuracy.performance,
        "curves.html",
        added_columns=("n_certain",),
        is_drawn=True,
        is_in_decision=True,
    ),
    Table("rules", plain("rule", "place", "description", "guarantee", "needs"), "appendix.html"),
    Table(
        "rule_summary",
        coverage.rule_summary,
        "appendix.html",
        added_columns=("patient_coverage_0", "share_sites_at_target_both", "baseline_coverage"),
        is_drawn=True,
        is_in_decision=True,
        is_required=True,
    ),
    Table(
        "coverage_by_site",
        coverage.coverage_by_site,
        "sites.html",
        added_columns=("verdict_0", "verdict_1", "detectable_shortfall", "detectable_shortfall_1", *MARGINS),
        is_drawn=True,
        is_in_decision=True,
        is_required=True,
        is_at_one_odds_factor=True,
    ),
    Table(
        "coverage_by_group",
        coverage.coverage_by_group,
        "sites.html",
        added_columns=MARGINS,
        is_in_decision=True,
        is_at_one_odds_factor=True,
    ),
    Table(
        "predictor_pairs",
        accuracy.predictor_pairs,
        "comparison.html",
        added_columns=("paired_difference", "paired_lower", "paired_upper"),
        is_in_decision=True,
        is_at_one_odds_factor=True,
    ),
    Table(
        "calibrators",
        plain("name", "version", *coverage.CHOICE, "calibrate_on"),
        "monitor.html",
        added_columns=("calibrate_on",),
        is_monitoring=True,
    ),
    Table(
        "alarms",
        plain("name", "version", "site_id", "month", "kind", "sign", "message", "is_live", "is_acknowledged"),
        "monitor.html",
        added_columns=("is_acknowledged",),
        is_monitoring=True,
    ),
    Table(
        "monitor",
        monitoring.monitor,
        "monitor.html",
        added_columns=("has_risk_alarm", "has_event_coverage_alarm", "has_outcome_alarm", "has_calibration_alarm"),
        is_drawn=True,
        is_monitoring=True,
    ),
    Table("monitor_by_site", monitoring.monitor_by_site, "monitor.html", made_from="monitor", is_monitoring=True),
    Table(
        "monitor_by_month",
        monitoring.monitor_by_month,
        "monitor.html",
        added_columns=("n_events", "coverage_1", "built_at"),
        is_drawn=True,
        is_monitoring=True,
    ),
    Table("monitor_performance", monitoring.monitor_performance, "monitor.html", is_drawn=True, is_monitoring=True),
    Table("monitor_flags", flags.monitor_flags, "monitor.html", is_monitoring=True),
    Table("monitor_missingness", monitoring.monitor_missingness, "monitor.html", is_monitoring=True),
    Table("monitor_findings", records.findings, "monitor.html", added_columns=("code",), is_monitoring=True),
    Table(
        "site_performance",
        accuracy.site_performance,
        "probabilities.html",
        added_columns=("is_weak", "is_miscalibrated"),
        is_drawn=True,
        is_in_decision=True,
    ),
    Table(
        "site_differences",
        accuracy.site_differences,
        "probabilities.html",
        added_columns=("new_site_lower", "new_site_upper", "is_too_wide"),
        is_in_decision=True,
    ),
    Table("calibration_curve", accuracy.calibration_curve, "probabilities.html", is_drawn=True),
    Table("cohort_flow", records.cohort_flow, "record.html", is_required=True),
    Table("findings", records.findings, "record.html", added_columns=("code",), is_in_decision=True),
    Table("rule_metrics", coverage.rule_metrics, "appendix.html", is_drawn=True),
    Table("rule_pairs", coverage.rule_differences, "appendix.html", is_drawn=True, is_at_one_odds_factor=True),
    Table("rule_pair_summary", coverage.rule_differences, "appendix.html", is_drawn=True, is_at_one_odds_factor=True),
    Table("rule_intervals", coverage.rule_differences, "appendix.html", is_drawn=True, is_at_one_odds_factor=True),
    Table(
        "paired_intervals", coverage.rule_differences, "appendix.html", switch="intervals", is_at_one_odds_factor=True
    ),
    Table(
        "coverage_by_site_state",
        coverage.coverage_by_site_state,
        "appendix.html",
        is_drawn=True,
        is_in_decision=True,
        is_at_one_odds_factor=True,
    ),
    Table("missingness_by_site", records.missingness_by_site, "appendix.html", is_drawn=True),
    Table("selected_measurement", plain("assignment", "measurement", "selected_by"), "appendix.html"),
    Table("measurement_candidates", None, "appendix.html"),
)
