models:
  - name: int_sitecover__new_findings
    description: A row a check on the new stays. An error here stops the build before any set is made.
    data_tests:
      - sitecover.no_findings: {name: sitecover_new_stay_ids, arguments: {check: stay_ids}}
      - sitecover.no_findings: {name: sitecover_new_rounded_ids, arguments: {check: rounded_ids}}
      - sitecover.no_findings: {name: sitecover_new_rows_are_stays, arguments: {check: rows_are_stays}}
      - sitecover.no_findings: {name: sitecover_new_repeated_stays, arguments: {check: repeated_stays}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_alike_ids, arguments: {check: alike_ids}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_other_outcomes, arguments: {check: other_outcomes}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_private_schema, arguments: {check: private_schema}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_binary_outcome, arguments: {check: binary_outcome}}
      - sitecover.no_findings: {name: sitecover_new_probability, arguments: {check: probability}}
      - sitecover.no_findings: {name: sitecover_new_times, arguments: {check: times}}
      - sitecover.no_findings: {name: sitecover_new_labels, arguments: {check: labels}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_dates, arguments: {check: dates}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_values, arguments: {check: new_values}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_scale, arguments: {check: new_scale}}

  - name: sitecover__applied_sets
    config: {docs: {show: true}}
    description: A row a calibrator and new stay, with its prediction set and the thresholds that made it.
    columns:
      - &name {name: name, data_type: string, description: The frozen calibrator's name.}
      - &version {name: version, data_type: int, description: Its version.}
      - &stay_id {name: stay_id, data_type: string, description: The stay.}
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - &month {name: month, data_type: date, description: The first day of the month of admission.}
      - &risk {name: risk, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The predicted probability of the event.}
      - &is_missing
        name: is_missing
        data_type: boolean
        description: Whether the selected measurement is missing. Null if none was selected.
      - &includes_0 {name: includes_0, data_type: boolean, description: Whether the set holds survival.}
      - &includes_1 {name: includes_1, data_type: boolean, description: Whether the set holds death.}
      - name: prediction_set
        data_type: string
        description: survival, death, both labels, empty, or no probability.
      - {name: threshold_0, data_type: *double, description: The threshold that survival met.}
      - {name: threshold_1, data_type: *double, description: The threshold that death met.}
      - name: threshold_source
        data_type: string
        description: frozen, local, local for survival, or local for death.
      - {name: outcome, data_type: int, description: "1 for the event, 0 for its absence, null while pending."}
      - {name: is_covered, data_type: boolean, description: Whether the set holds the outcome.}
      - name: is_seen
        data_type: boolean
        description: Whether the stay, or another of its patient's, trained, selected or calibrated the calibrator.
      - {name: tier, data_type: string, description: "low if the set holds survival alone, high if death alone, and otherwise middle. Null with no probability."}
      - {name: mended_risk, data_type: *double, description: "The risk to show, if the calibrator was frozen with sitecover_mend."}
      - {name: is_flagged, data_type: boolean, description: "Whether the frozen flag is raised. Null if there is none."}

  - name: sitecover__calibrator_thresholds
    description: A row a frozen calibrator and cell.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - *name
      - *version
      - &cell {name: cell, data_type: string, description: The calibration cell.}
      - {name: n, data_type: bigint, description: "Calibration stays in the cell, or sites for new_site and new_site_label."}
      - &rank {name: rank, data_type: bigint, description: The place of the threshold among the cell's scores.}
      - {name: threshold, data_type: *double, description: A label is in the set when its score is at most this.}

  - name: sitecover__calibrators
    description: A row a frozen calibrator.
    config: *mart
    columns:
      - *name
      - *version
      - {name: format_version, data_type: int, description: The version of the stored format.}
      - {name: assignment, data_type: int, description: The number of one division of the sites or patients into roles.}
      - name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - {name: rule, data_type: string, description: The calibration rule.}
      - &alpha {name: alpha, data_type: *double, description: The error allowance. Target coverage is 1 - alpha.}
      - {name: odds_factor, data_type: *double, description: What the predicted odds were multiplied by before scoring.}
      - {name: is_fitted, data_type: boolean, description: Whether it holds a predictor that sitecover fitted.}
      - {name: measurement, data_type: string, description: The selected measurement.}
      - name: control_measurement
        data_type: string
        description: The random or clinical measurement, if the rule groups by it.
      - {name: lower_tercile, data_type: *double, description: The risk at which the middle third begins.}
      - {name: median_risk, data_type: *double, description: The risk at which the upper half begins.}
      - {name: upper_tercile, data_type: *double, description: The risk at which the highest third begins.}
      - {name: n_calibration, data_type: bigint, description: Calibration stays.}
      - {name: n_seen, data_type: bigint, description: "Stays that trained, selected or calibrated it."}
      - {name: frozen_at, data_type: timestamp, description: "When the build that froze it began, in UTC."}
      - {name: invocation_id, data_type: string, description: That dbt invocation.}
      - {name: sitecover_version, data_type: string, description: The version of the package.}
      - {name: is_simulated, data_type: boolean, description: Whether the stays are simulated.}
      - {name: settings, data_type: string, description: That build's variables as JSON.}
      - {name: calibrate_on, data_type: string, description: "assignment, or all_sites."}
      - {name: built_at, data_type: timestamp, description: "When the latest build of the monitor began, in UTC."}

  - name: sitecover__local_thresholds
    description: >-
      A row a site, month and cell that has a threshold of its own, from the site's stays in the study and the
      outcomes known before that month began.
    config: *mart
    columns:
      - *name
      - *version
      - *site_id
      - *month
      - *cell
      - {name: n, data_type: bigint, description: The site's labelled stays in the cell.}
      - *rank
      - {name: threshold, data_type: *double, description: The local score at that rank.}

  - name: sitecover__monitor
    description: >-
      A row a calibrator, site and month of admission, over the new stays that the calibrator has not seen.
      Coverage counts known outcomes alone, so it is provisional while any are pending.
    config: *mart
    columns:
      - *name
      - *version
      - *alpha
      - *site_id
      - *month
      - {name: n, data_type: bigint, description: Stays that have a set.}
      - &n_pending {name: n_pending, data_type: bigint, description: Stays whose outcome is not yet known.}
      - &n_labelled {name: n_labelled, data_type: bigint, description: Stays whose outcome is known.}
      - &n_events {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - &n_covered {name: n_covered, data_type: bigint, description: Stays whose set holds their outcome.}
      - &coverage
        name: coverage
        data_type: *double
        description: The share of stays whose set holds their outcome. Null with no stays.
      - &coverage_lower
        name: coverage_lower
        data_type: *double
        description: The lower end of the 95% Wilson interval.
      - &coverage_upper
        name: coverage_upper
        data_type: *double
        description: The upper end of the 95% Wilson interval.
      - &coverage_1 {name: coverage_1, data_type: *double, description: Coverage among deaths. Null with none.}
      - {name: set_size, data_type: *double, description: The mean number of labels in a set.}
      - {name: share_empty, data_type: *double, description: The share of empty sets.}
      - {name: share_both, data_type: *double, description: The share of sets with both labels.}
      - {name: missing_share, data_type: *double, description: The share that lack the selected measurement.}
      - {name: n_local, data_type: bigint, description: Stays whose set used a local threshold.}
      - {name: evidence, data_type: *double, description: The largest CUSUM of evidence that misses have risen.}
      - {name: alarm_at, data_type: *double, description: The evidence that raises an alarm.}
      - &has_coverage_alarm {name: has_coverage_alarm, data_type: boolean, description: Whether coverage has fallen.}
      - {name: has_missingness_alarm, data_type: boolean, description: Whether any measurement's missingness has moved.}
      - &has_risk_alarm {name: has_risk_alarm, data_type: boolean, description: "Whether scores have moved, or are often null."}
      - &has_event_coverage_alarm {name: has_event_coverage_alarm, data_type: boolean, description: Whether coverage among deaths has fallen.}
      - &has_outcome_alarm
        name: has_outcome_alarm
        data_type: boolean
        description: Whether outcomes are overdue, or the share of deaths has moved by half or more.
      - {name: n_unscored, data_type: bigint, description: "Stays with no probability, which no other column counts."}
      - {name: share_top_third, data_type: *double, description: The share of scores in the calibrator's top third of risk.}
      - &has_calibration_alarm
        name: has_calibration_alarm
        data_type: boolean
        description: Whether deaths have moved from those that the scores expect, by a fifth more than in the study.

  - name: sitecover__alarms
    description: A row an applied calibrator, site, month and alarm, with its likely cause.
    config: *mart
    columns:
      - *name
      - *version
      - {name: site_id, data_type: string, description: The hospital or unit. Null for all sites together.}
      - *month
      - {name: kind, data_type: string, description: "coverage, event_coverage, calibration, risk, outcome, missingness, input or volume."}
      - {name: sign, data_type: string, description: "What was seen, such as reversed scores; or the measurement."}
      - {name: message, data_type: string, description: "What the sites that show it have done, and the likely cause."}
      - name: is_live
        data_type: boolean
        description: Whether this is among the last three months that the test could judge, and is neither over nor acknowledged.
      - {name: is_acknowledged, data_type: boolean, description: Whether sitecover_acknowledged marks it as seen.}

  - name: sitecover__monitor_by_month
    description: "A row a calibrator and month of admission: sitecover__monitor over all sites, with the alarms of that whole."
    config: *mart
    columns:
      - *name
      - *version
      - *alpha
      - *month
      - *n_pending
      - *n_labelled
      - *n_covered
      - *coverage
      - *coverage_lower
      - *coverage_upper
      - *n_events
      - *coverage_1
      - *has_coverage_alarm
      - *has_risk_alarm
      - *has_event_coverage_alarm
      - *has_outcome_alarm
      - *has_calibration_alarm
      - {name: built_at, data_type: timestamp, description: "When the build that made these tables began, in UTC."}

  - name: sitecover__monitor_performance
    description: >-
      A row a calibrator, site and period of admission. A period is a month, quarter, half or year: the shortest that
      has 20 events on average at the site.
    config: *mart
    columns:
      - *name
      - *version
      - {name: site_id, data_type: string, description: The hospital or unit. Null for all sites together.}
      - {name: first_month, data_type: date, description: The period's first month that has stays.}
      - {name: last_month, data_type: date, description: Its last.}
      - {name: n, data_type: bigint, description: Stays that have a set.}
      - *n_labelled
      - *n_events
      - {name: expected_events, data_type: *double, description: The sum of the risks of the stays whose outcome is known.}
      - {name: observed_to_expected, data_type: *double, description: n_events / expected_events.}
      - {name: observed_to_expected_lower, data_type: *double, description: The lower end of its 95% interval.}
      - {name: observed_to_expected_upper, data_type: *double, description: The upper end of its 95% interval.}
      - {name: auroc, data_type: *double, description: The chance that an event outranks a non-event.}
      - {name: auroc_lower, data_type: *double, description: The lower end of its 95% interval.}
      - {name: auroc_upper, data_type: *double, description: The upper end of its 95% interval.}
      - {name: share_ruled_out, data_type: *double, description: The share of sets that rule the event out.}
      - {name: share_ruled_out_lower, data_type: *double, description: The lower end of its 95% interval.}
      - {name: share_ruled_out_upper, data_type: *double, description: The upper end of its 95% interval.}
      - {name: share_ruled_in, data_type: *double, description: The share that rule it in.}
      - {name: share_ruled_in_lower, data_type: *double, description: The lower end of its 95% interval.}
      - {name: share_ruled_in_upper, data_type: *double, description: The upper end of its 95% interval.}
      - {name: share_undecided, data_type: *double, description: The share with both labels or none.}
      - {name: share_undecided_lower, data_type: *double, description: The lower end of its 95% interval.}
      - {name: share_undecided_upper, data_type: *double, description: The upper end of its 95% interval.}

  - name: sitecover__monitor_findings
    description: A row a check on the new stays, or a sign that the live alarms look for.
    config: *mart
    data_tests:
      - sitecover.no_findings: {name: sitecover_coverage_alarm, arguments: {check: coverage_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_missingness_alarm, arguments: {check: missingness_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_risk_alarm, arguments: {check: risk_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_event_coverage_alarm, arguments: {check: event_coverage_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_outcome_alarm, arguments: {check: outcome_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_calibration_alarm, arguments: {check: calibration_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_input_alarm, arguments: {check: input_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_volume_alarm, arguments: {check: volume_alarm}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_short_groups, arguments: {check: short_groups}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_feed, arguments: {check: feed}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_unmonitored, arguments: {check: unmonitored}, config: {severity: warn}}
    columns:
      - {name: check_name, data_type: string, description: The check.}
      - {name: severity, data_type: string, description: "error, which stops the build, or warn."}
      - {name: subject, data_type: string, description: "The column, rule or table checked."}
      - {name: status, data_type: string, description: "pass, fail or not_applicable."}
      - {name: n_affected, data_type: bigint, description: How many show the problem.}
      - {name: n_checked, data_type: bigint, description: How many were checked.}
      - {name: unit, data_type: string, description: What the two counts count.}
      - {name: message, data_type: string, description: "The problem, and what to do about it."}
      - {name: detail, data_type: string, description: "Up to five examples, or a hint."}
      - {name: code, data_type: string, description: "The check, in docs/reference/checks.md. Several may share a check_name."}

  - name: sitecover__monitor_missingness
    description: A row a site, month and measurement, over the new stays that the calibrator has not seen.
    config: *mart
    columns:
      - *name
      - *version
      - *site_id
      - *month
      - {name: measurement, data_type: string, description: The measurement's column.}
      - {name: n, data_type: bigint, description: Stays.}
      - {name: n_missing, data_type: bigint, description: Stays that lack the measurement.}
      - {name: missing_share, data_type: *double, description: The share of stays that lack the measurement.}
      - name: n_reference
        data_type: bigint
        description: "Stays in the reference: the study's at this site, or else those of its first three months."
      - {name: reference_share, data_type: *double, description: The share missing in the reference.}
      - {name: has_alarm, data_type: boolean, description: Whether the share has moved by more than chance allows.}

  - name: sitecover__set_history
    config: {docs: {show: true}}
    description: >-
      A row a calibrator, new stay and version of its inputs, with the frozen rule's set. A build adds only the stays
      that are new or corrected.
    columns:
      - *name
      - *version
      - *stay_id
      - {name: input_hash, data_type: string, description: A hash of the stay's probability and features.}
      - *risk
      - *is_missing
      - {name: score_0, data_type: *double, description: The score of survival. That of death is 1 - score_0.}
      - {name: cell_0, data_type: string, description: The cell that gave survival its threshold.}
      - {name: cell_1, data_type: string, description: The cell that gave death its threshold.}
      - {name: frozen_threshold_0, data_type: *double, description: The frozen threshold of survival.}
      - {name: frozen_threshold_1, data_type: *double, description: The frozen threshold of death.}
      - *includes_0
      - *includes_1

  - name: sitecover__monitor_flags
    description: >-
      A row an applied calibrator that has a flag, month of admission, and site, patient group or neither, over the new stays
      that it has not seen.
    config: *mart
    columns:
      - *name
      - *version
      - *month
      - {name: site_id, data_type: string, description: "The site. Null over all sites, and for a patient group."}
      - {name: group_column, data_type: string, description: "The column of the study's sitecover_groups. Null for all patients."}
      - {name: group_value, data_type: string, description: "Its level. Null where it is not recorded."}
      - {name: n, data_type: bigint, description: "Stays with a score."}
      - {name: n_flagged, data_type: bigint, description: "Those that were flagged."}
      - {name: n_flagged_labelled, data_type: bigint, description: "Flagged stays whose outcome is known."}
      - {name: n_events, data_type: bigint, description: "Stays that ended in the event."}
      - {name: n_caught, data_type: bigint, description: "Flagged stays that ended in the event."}
      - {name: flag_rate, data_type: *double, description: "n_flagged / n."}
      - {name: flag_rate_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: flag_rate_upper, data_type: *double, description: "The upper end."}
      - {name: sensitivity, data_type: *double, description: "n_caught / n_events."}
      - {name: sensitivity_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: sensitivity_upper, data_type: *double, description: "The upper end."}
      - {name: ppv, data_type: *double, description: "The share of flagged stays that ended in the event."}
      - {name: ppv_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: ppv_upper, data_type: *double, description: "The upper end."}
