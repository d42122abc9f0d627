"""The columns that name one row of each public table. The harness checks them after every build."""

CHOICE = "predictor, rule, alpha, odds_factor"
KEY, POPULATION, MONTH = (
    f"assignment, {CHOICE}",
    "predictor, site_id, group_column, group_value",
    "name, version, site_id, month",
)
TABLES_BY_GRAIN = {
    "format_version": "settings",
    "built_at": "finished",
    "step": "cohort_flow",
    "column_name": "columns",
    "site_id": "sites",
    "stay_id": "stays",
    "rule": "rules",
    "stay_id, measurement": "masks",
    "site_id, measurement": "missingness_by_site",
    "code, subject": "findings monitor_findings",
    "assignment": "selected_measurement",
    "assignment, measurement": "measurement_candidates",
    "assignment, role, population, site_id, is_missing": "populations",
    "assignment, site_id, role": "site_roles",
    "assignment, stay_id": "stay_roles",
    "assignment, predictor": "predictor_metrics risk_cuts",
    "assignment, predictor, stay_id": "predictions",
    "assignment, predictor, odds_factor, is_missing": "bound_terms",
    "assignment, predictor, alpha, odds_factor": "learned_diagnostics",
    POPULATION: "performance",
    f"{POPULATION}, flag_at": "flag_metrics",
    "predictor, site_id": "site_performance mending",
    "predictor, score": "risk_table",
    "predictor, threshold": "decision_curve",
    "predictor, target, target_value, scope, site_id": "flag_cutoffs",
    "predictor, group_column, group_value, measure": "fairness",
    f"{MONTH}, group_column, group_value": "monitor_flags",
    "predictor, site_id, risk_band": "calibration_curve",
    "predictor, risk_from": "risk_distribution",
    "predictor, measure": "site_differences",
    "predictor, alpha": "recommendation",
    "predictor, alpha, question": "evidence",
    "predictor, alpha, cell": "cutoffs",
    "predictor, alpha, cutoff, risk": "lead_times",
    "predictor, rule, alpha, site_id, zone": "zones",
    CHOICE: "rule_summary",
    f"{CHOICE}, site_id": "coverage_by_site",
    f"{CHOICE}, site_id, measurement, is_missing": "coverage_by_site_state",
    f"{CHOICE}, group_column, group_value": "coverage_by_group",
    f"{CHOICE}, other_rule": "rule_pair_summary",
    f"{CHOICE}, comparison": "rule_intervals paired_intervals",
    f"{CHOICE}, other_predictor, measure": "predictor_pairs",
    KEY: "rule_metrics matched_metrics",
    f"{KEY}, cell": "thresholds coverage_bands",
    f"{KEY}, stay_id": "prediction_sets",
    f"{KEY}, weighting": "aggregation decomposition",
    f"{KEY}, is_missing": "covariance coverage_by_state",
    f"{KEY}, site_id, is_missing": "cells",
    f"{KEY}, measurement, is_missing": "panel",
    f"{KEY}, other_rule": "rule_pairs",
    f"{KEY}, min_group_stays": "panel_sensitivity",
    f"{KEY}, risk_tercile, outcome": "risk_outcome_cells",
    "site_id, among, part, risk_from": "share",
    "scenario, repetition, rule": "detection_examples",
    "first_weight, shift, rule": "population_example",
    "first_weight, shift, n_per_cell, quantity": "finite_sample_example",
    "name, version": "calibrators",
    "name, version, cell": "calibrator_thresholds",
    "name, version, stay_id": "applied_sets",
    "name, version, stay_id, input_hash": "set_history",
    "name, version, month": "monitor_by_month",
    "name, version, site_id, first_month": "monitor_performance",
    MONTH: "monitor",
    f"{MONTH}, cell": "local_thresholds",
    f"{MONTH}, kind, sign": "alarms",
    f"{MONTH}, measurement": "monitor_missingness",
}
GRAINS = {f"sitecover__{name}": grain for grain, names in TABLES_BY_GRAIN.items() for name in names.split()}


def repeated_rows(names):
    """A query for the tables, among these, in which a row is repeated. A view of stays is read in part."""
    found = [
        f"(select '{name}' as name from (from {name} limit 50000) group by {GRAINS[name]} having count(*) > 1 limit 1)"
        for name in names
        if name in GRAINS
    ]
    return " union all ".join([*found, "select '' as name where false"])
