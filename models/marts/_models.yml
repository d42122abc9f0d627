models:
  - name: sitecover__aggregation
    description: A row a key and weighting, over the test sites that hold both states.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - &assignment
        name: assignment
        data_type: int
        description: The number of one division of the sites or patients into roles.
      - &predictor
        name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - &rule {name: rule, data_type: string, description: The calibration rule.}
      - &alpha {name: alpha, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The error allowance. Target coverage is 1 - alpha.}
      - &odds_factor
        name: odds_factor
        data_type: *double
        description: What the predicted odds were multiplied by before scoring.
      - &weighting
        name: weighting
        data_type: string
        description: "The common site weights: patient (by stays) or equal."
      - {name: n_sites, data_type: bigint, description: Sites that hold both states.}
      - &pooled_gap
        name: pooled_gap
        data_type: *double
        description: The worst state's absolute error, with patients pooled over sites.
      - &a {name: a, data_type: *double, description: "A: signed errors averaged over sites, then the worst state."}
      - &d {name: d, data_type: *double, description: "D: absolute errors averaged over sites, then the worst state."}
      - &b
        name: b
        data_type: *double
        description: "B, the within-site gap: each site's worst state, averaged over sites."
      - &noise_floor
        name: noise_floor
        data_type: *double
        description: The B that binomial noise alone would give at these cell sizes, on average.

  - name: sitecover__covariance
    description: A row a key and state, over the test sites that hold both states.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - &is_missing
        name: is_missing
        data_type: boolean
        description: Whether the selected measurement is missing. Null if none was selected.
      - name: pooled_error
        data_type: *double
        description: The state's signed error, with patients pooled over sites.
      - {name: common_error, data_type: *double, description: Its signed error under common patient weights.}
      - name: covariance
        data_type: *double
        description: The covariance over sites of the state's relative share and its error.

  - name: sitecover__coverage_by_site
    description: >-
      A row a predictor, rule, alpha, odds factor and tested site. Rates are means over assignments; counts take each
      patient once.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - &n {name: n, data_type: bigint, description: "Patients tested, each counted once."}
      - &n_events {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - &n_assignments {name: n_assignments, data_type: bigint, description: Assignments averaged over.}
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
      - &coverage_0 {name: coverage_0, data_type: *double, description: Coverage among survivors. Null with none.}
      - &coverage_1 {name: coverage_1, data_type: *double, description: Coverage among deaths. Null with none.}
      - &set_size {name: set_size, data_type: *double, description: The mean number of labels in a set.}
      - name: selected_gap
        data_type: *double
        description: The site's largest absolute error over the states that it has.
      - &verdict
        name: verdict
        data_type: string
        description: >-
          under, over, too_few, or consistent, which is no pass: it means that no shortfall was shown. The tests of one
          predictor, rule, alpha and odds factor in this table share a 5% chance of a false under.
      - &coverage_1_lower {name: coverage_1_lower, data_type: *double, description: The lower end of the 95% Wilson interval among deaths.}
      - &coverage_1_upper {name: coverage_1_upper, data_type: *double, description: The upper end of the 95% Wilson interval among deaths.}
      - &verdict_0 {name: verdict_0, data_type: string, description: The verdict among survivors.}
      - &verdict_1 {name: verdict_1, data_type: string, description: The verdict among deaths.}
      - &baseline_coverage
        name: baseline_coverage
        data_type: *double
        description: The coverage of always naming the commoner outcome.
      - &detectable_shortfall
        name: detectable_shortfall
        data_type: *double
        description: >-
          The shortfall from the target that these patients would show four times in five. A smaller one may go unseen.
          Null if they could show none.
      - &detectable_shortfall_0 {name: detectable_shortfall_0, data_type: *double, description: The same among survivors.}
      - &detectable_shortfall_1 {name: detectable_shortfall_1, data_type: *double, description: The same among deaths.}
      - &is_within_margin
        name: is_within_margin
        data_type: boolean
        description: >-
          Whether coverage is shown to be above the target less sitecover_margin, by an exact one-sided test at 5%. False
          means that it is not shown, as it never is for few patients.
      - &is_within_margin_0 {name: is_within_margin_0, data_type: boolean, description: The same among survivors.}
      - &is_within_margin_1 {name: is_within_margin_1, data_type: boolean, description: The same among deaths.}
      - &n_events_needed
        name: n_events_needed
        data_type: bigint
        description: About how many more deaths would settle their coverage. Null if it is within the margin, or under.

  - name: sitecover__coverage_by_group
    description: >-
      A row a predictor, rule, alpha, odds factor and level of a column in sitecover_groups, over the tested sites. Each
      patient counts once. Empty without groups.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: place, data_type: int, description: The order in which groups are shown.}
      - {name: group_column, data_type: string, description: The column.}
      - {name: group_value, data_type: string, description: Its value or band. Null where it is missing.}
      - *n
      - *n_events
      - *coverage
      - *coverage_lower
      - *coverage_upper
      - *coverage_0
      - *coverage_1
      - *coverage_1_lower
      - *coverage_1_upper
      - *verdict
      - *verdict_0
      - *verdict_1
      - *detectable_shortfall
      - *detectable_shortfall_0
      - *detectable_shortfall_1
      - *is_within_margin
      - *is_within_margin_0
      - *is_within_margin_1
      - *n_events_needed

  - name: sitecover__coverage_by_site_state
    description: >-
      A row a predictor, rule, alpha, odds factor, tested site, selected measurement and state that has stays.
      Coverage is a mean over the assignments that selected that measurement; counts take each patient once.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - *site_id
      - {name: measurement, data_type: string, description: The selected measurement.}
      - *is_missing
      - *n
      - *n_assignments
      - *coverage
      - *coverage_lower
      - *coverage_upper
      - *verdict
      - *detectable_shortfall

  - name: sitecover__coverage_by_state
    description: A row a key and state of the selected measurement that has test stays, over all test sites.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - *is_missing
      - &n_stays {name: n, data_type: bigint, description: Stays.}
      - *n_events
      - {name: n_covered, data_type: bigint, description: Stays whose set holds their outcome.}
      - *coverage
      - {name: error, data_type: *double, description: Coverage minus its target.}
      - *coverage_0
      - *coverage_1
      - &coverage_1_bound
        name: coverage_1_bound
        data_type: *double
        description: The least death coverage that overall coverage and mortality allow. Null with no deaths.
      - *set_size

  - name: sitecover__decomposition
    description: "A row a key and weighting: the rule minus `pooled`, from the pooled gap to the within-site gap."
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *alpha
      - *odds_factor
      - *rule
      - *weighting
      - &delta_pooled {name: delta_pooled, data_type: *double, description: The difference in pooled gap.}
      - {name: delta_a, data_type: *double, description: The difference in A.}
      - {name: delta_d, data_type: *double, description: The difference in D.}
      - &delta_b {name: delta_b, data_type: *double, description: The difference in B.}
      - &weighting_effect
        name: weighting_effect
        data_type: *double
        description: "delta_a - delta_pooled: from pooled to common weights."
      - &cancellation
        name: cancellation
        data_type: *double
        description: "delta_d - delta_a: errors of opposite sign no longer offset."
      - &switching
        name: switching
        data_type: *double
        description: "delta_b - delta_d: sites differ in their worst state."

  - name: sitecover__rule_metrics
    description: A row a key, over all its test stays.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - *n_stays
      - *n_events
      - *coverage
      - *coverage_0
      - *coverage_1
      - *coverage_1_bound
      - *set_size
      - &selected_gap
        name: selected_gap
        data_type: *double
        description: The largest absolute error over the states of the selected measurement.
      - &selected_shortfall
        name: selected_shortfall
        data_type: *double
        description: "U over the selected states: the largest shortfall below the target."
      - &selected_excess
        name: selected_excess
        data_type: *double
        description: "O over the selected states: the largest excess above the target."
      - &panel_gap
        name: panel_gap
        data_type: *double
        description: The largest absolute error over both states of every eligible measurement.
      - &panel_shortfall
        name: panel_shortfall
        data_type: *double
        description: "U over the panel: the largest shortfall below the target."
      - {name: panel_excess, data_type: *double, description: "O over the panel: the largest excess above the target."}
      - name: panel_gap_standardised
        data_type: *double
        description: The largest absolute standardised error in the panel.
      - &site_shortfall
        name: site_shortfall
        data_type: *double
        description: "Site U: the panel shortfall within each test site, averaged over sites."
      - &share_empty {name: share_empty, data_type: *double, description: The share of empty sets.}
      - &share_only_0 {name: share_only_0, data_type: *double, description: The share of sets with survival alone.}
      - &share_only_1 {name: share_only_1, data_type: *double, description: The share of sets with death alone.}
      - &share_both {name: share_both, data_type: *double, description: The share of sets with both labels.}
      - &share_sites_at_target
        name: share_sites_at_target
        data_type: *double
        description: The share of test sites whose observed coverage is at least 1 - alpha.
      - &worst_site_id {name: worst_site_id, data_type: string, description: The test site with the lowest coverage.}
      - &worst_site_coverage {name: worst_site_coverage, data_type: *double, description: That site's coverage.}
      - &share_sites_at_target_both
        name: share_sites_at_target_both
        data_type: *double
        description: Of the test sites that have both outcomes, the share whose observed coverage is at least 1 - alpha on both.

  - name: sitecover__rule_pair_summary
    description: >-
      A row a predictor, rule, alpha, odds factor and other rule: sitecover__rule_pairs over assignments. Assignments
      share sites, so a standard deviation is not an interval.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - &other_rule {name: other_rule, data_type: string, description: The rule compared with.}
      - *n_assignments
      - {name: delta_selected_gap, data_type: *double, description: The mean difference in selected gap.}
      - {name: sd_selected_gap, data_type: *double, description: Its standard deviation over assignments.}
      - {name: delta_panel_gap, data_type: *double, description: The mean difference in panel gap.}
      - {name: sd_panel_gap, data_type: *double, description: Its standard deviation over assignments.}

  - name: sitecover__rule_pairs
    description: A row a key and other rule, on the same test stays. A delta is the rule minus the other rule.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - *other_rule
      - *n_stays
      - name: share_sets_differ
        data_type: *double
        description: The share of test stays whose set differs between the two rules.
      - {name: delta_selected_gap, data_type: *double, description: The difference in selected gap.}
      - {name: delta_panel_gap, data_type: *double, description: The difference in panel gap.}

  - name: sitecover__rule_summary
    description: >-
      A row a predictor, rule, alpha and odds factor: means over assignments. Pooled gap, A, D, B and their
      differences from the pooled rule use patient weights.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - *n_assignments
      - name: patient_coverage
        data_type: *double
        description: Coverage over all tested patients, each counted once.
      - {name: patient_coverage_1, data_type: *double, description: The same over those who died.}
      - name: settings_hash
        data_type: string
        description: The MD5 of the settings that these results were built with.
      - *worst_site_id
      - *worst_site_coverage
      - *coverage
      - *coverage_0
      - *coverage_1
      - *set_size
      - *selected_gap
      - *selected_shortfall
      - *selected_excess
      - *panel_gap
      - *panel_shortfall
      - *site_shortfall
      - *share_empty
      - *share_only_0
      - *share_only_1
      - *share_both
      - *pooled_gap
      - *a
      - *d
      - *b
      - *noise_floor
      - *share_sites_at_target
      - *delta_pooled
      - *weighting_effect
      - *cancellation
      - *switching
      - *delta_b
      - *share_sites_at_target_both
      - {name: patient_coverage_0, data_type: *double, description: "Coverage over the tested survivors, each counted once."}
      - *baseline_coverage

  - name: sitecover__rule_intervals
    description: >-
      A row a predictor, rule, alpha, odds factor and comparison: the rule's selected gap minus that of `pooled`, with a
      delete-one-site jackknife interval. Fits, thresholds and assignments are held fixed.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: comparison, data_type: string, description: "pooled patients, or within sites."}
      - {name: n_sites, data_type: bigint, description: Distinct test sites.}
      - {name: difference, data_type: *double, description: The observed mean difference. Negative favours the rule.}
      - {name: lower, data_type: *double, description: The lower end at 95%. Null with one site.}
      - {name: upper, data_type: *double, description: The upper end at 95%. Null with one site.}

  - name: sitecover__evidence
    description: A row a predictor, alpha and question, for the advised rule on the tested stays. The decision follows from these.
    config: *mart
    columns:
      - *predictor
      - *alpha
      - &advised_rule {name: rule, data_type: string, description: "The advised rule: new_site_label, label or panel_label."}
      - {name: place, data_type: int, description: The order in which questions are shown.}
      - name: question
        data_type: string
        description: ranks, covers_events, covers_non_events, every_site, every_group, scores_events, percentages, answers, believable, keeps_events, enough_events, useful or fair.
      - {name: answer, data_type: string, description: "no if a fault was shown, yes if a merit was, and otherwise unknown."}
      - name: estimate
        data_type: *double
        description: >-
          By question: the AUROC, the coverage, the share of events with no score or left out, observed over expected, or the share of
          sets with both labels or none. For useful, the least gain at a named threshold.
      - {name: lower, data_type: *double, description: "The lower end of its 95% interval. For useful, the least threshold at which flagging is shown to gain."}
      - {name: upper, data_type: *double, description: "The upper end. For answers, the share under sitecover__cutoffs if that is larger."}
      - {name: threshold, data_type: *double, description: What the estimate is held against.}
      - {name: coverage_1_of_all, data_type: *double, description: "For scores_events, death coverage with the unscored deaths as misses."}
      - {name: n, data_type: bigint, description: "The patients with that outcome, the sites or the groups that were judged."}
      - {name: n_failing, data_type: bigint, description: "The sites or groups that fail, or the events with no score."}
      - {name: n_shown, data_type: bigint, description: The sites or groups shown to be within the margin on both outcomes.}
      - name: n_needed
        data_type: bigint
        description: >-
          About how many more patients with that outcome would settle an unknown coverage. For sites and groups, the sum of
          their n_events_needed.
      - {name: names, data_type: string, description: The first five sites or groups that fail.}

  - name: sitecover__cutoffs
    description: >-
      A row a predictor, alpha and cell of the advised rule: the thresholds that sitecover_freeze would store by default, as
      risks. A patient in several cells takes the lowest rule_out_below and the highest rule_in_above.
    config: *mart
    columns:
      - *predictor
      - *alpha
      - *advised_rule
      - {name: cell, data_type: string, description: "all, or under panel_label a patient group or a measurement's state."}
      - {name: assignment, data_type: int, description: "The one that sitecover_freeze names, or else the first."}
      - {name: rule_out_below, data_type: *double, description: The event is out of the set of a risk under this. 0 rules nobody out.}
      - {name: rule_in_above, data_type: *double, description: Its absence is out of the set of a risk over this. 1 rules nobody in.}
      - {name: rule_out_score, data_type: *double, description: "rule_out_below in the score's own units. Where lower is worse, the event is out of the set of a score over it."}
      - {name: rule_in_score, data_type: *double, description: "rule_in_above in those units. For points, either is null at a risk of 0 or 1."}
      - {name: n, data_type: bigint, description: "Tested stays, some of which helped to set these cut-offs. Null under panel_label."}
      - {name: n_low, data_type: bigint, description: Those that this very pair puts in the low tier.}
      - {name: n_high, data_type: bigint, description: Those that it puts in the high tier.}

  - name: sitecover__zones
    description: >-
      A row a predictor, rule, alpha, zone and tested site, or null for all of them, at the odds factor nearest 1. Each
      patient counts once, shared among the assignments that test them.
    config: *mart
    columns:
      - *predictor
      - *rule
      - *alpha
      - {name: site_id, data_type: string, description: The site. Null over all sites.}
      - name: zone
        data_type: string
        description: "By the set: ruled_out (survival alone), ruled_in (death alone), uncertain (both) or empty."
      - {name: n, data_type: *double, description: Patients in the zone.}
      - {name: n_events, data_type: *double, description: Those of them who had the event.}
      - {name: tier, data_type: string, description: "low (ruled_out), high (ruled_in) or middle (the other two)."}

  - name: sitecover__recommendation
    description: >-
      A row a predictor and alpha: the decision that follows from sitecover__evidence, the advised rule, and its cost.
      The figures are null if sitecover_rules leaves that rule out.
    config: *mart
    columns:
      - *predictor
      - *alpha
      - *advised_rule
      - {name: reason, data_type: string, description: The decision in one sentence.}
      - {name: basis, data_type: string, description: The same as reason.}
      - name: n_sites
        data_type: bigint
        description: The fewest other sites that have an outcome and did not train the predictor, over tested sites and outcomes.
      - {name: n_sites_needed, data_type: int, description: How many new_site_label needs.}
      - *coverage_0
      - *coverage_1
      - *share_both
      - {name: share_both_label, data_type: *double, description: That share under the rule label.}
      - *share_sites_at_target_both
      - {name: local_events_needed, data_type: bigint, description: About how many deaths a site needs before its own thresholds are better.}
      - {name: local_stays_needed, data_type: bigint, description: "The same in stays, at the cohort's mortality."}
      - {name: decision, data_type: string, description: "supported, supported_with_limits, not_enough_evidence or not_supported."}

  - name: sitecover__predictor_pairs
    description: >-
      A row a predictor, other predictor and measure: the first minus the other, on the same patients at each tested
      site. Measures of sets have a row for each rule, alpha and odds factor. Empty with one predictor.
    config: *mart
    columns:
      - *predictor
      - {name: other_predictor, data_type: string, description: The predictor that it is compared with.}
      - {name: measure, data_type: string, description: "auroc, brier, coverage_1 (among deaths) or share_both (sets with both labels)."}
      - {name: rule, data_type: string, description: The calibration rule. Null for auroc and brier.}
      - {name: alpha, data_type: *double, description: The error allowance. Null for auroc and brier.}
      - {name: odds_factor, data_type: *double, description: The odds factor. Null for auroc and brier.}
      - {name: n_sites, data_type: bigint, description: Sites at which both have the measure.}
      - name: difference
        data_type: *double
        description: The mean of the sites' differences, weighted by patients, or by events for auroc and coverage_1.
      - {name: lower, data_type: *double, description: The lower end of a 95% jackknife interval over sites. Null with one site.}
      - {name: upper, data_type: *double, description: The upper end.}
      - {name: paired_difference, data_type: *double, description: The difference over all tested patients together. For auroc and brier alone.}
      - {name: paired_lower, data_type: *double, description: "The lower end of its 95% interval, paired by patient: DeLong's for auroc."}
      - {name: paired_upper, data_type: *double, description: The upper end.}

  - name: sitecover__findings
    description: >-
      A row a check and subject, with its denominator. As a view, it also shows the error that stopped a later build.
    config: *mart
    data_tests:
      - sitecover.no_findings:
          name: sitecover_gate_decision
          arguments: {check: gate_decision}
          config: {enabled: "{{ ('decision' in (var('sitecover_gates', none) or {})) | as_bool }}"}
      - sitecover.no_findings:
          name: sitecover_gate_site_coverage
          arguments: {check: gate_site_coverage}
          config: {enabled: "{{ ('site_coverage' in var('sitecover_gates', {}) | string) | as_bool }}"}
      - sitecover.no_findings:
          name: sitecover_gate_selected_gap
          arguments: {check: gate_selected_gap}
          config: {enabled: "{{ ('selected_gap' in var('sitecover_gates', {}) | string) | as_bool }}"}
      - sitecover.no_findings:
          name: sitecover_gate_death_coverage
          arguments: {check: gate_death_coverage}
          config: {enabled: "{{ ('death_coverage' in var('sitecover_gates', {}) | string) | as_bool }}"}
    columns:
      - {name: check_name, data_type: string, description: The check.}
      - {name: severity, data_type: string, description: "error, which stops the build; warn; or note, for what nobody chose."}
      - {name: subject, data_type: string, description: "The column, rule or table checked."}
      - {name: status, data_type: string, description: "pass, fail or not_applicable."}
      - {name: n_affected, data_type: bigint, description: How many show the problem.}
      - {name: n_checked, data_type: bigint, description: How many were checked.}
      - {name: unit, data_type: string, description: What the two counts count.}
      - {name: message, data_type: string, description: "The problem, and what to do about it."}
      - {name: detail, data_type: string, description: "Up to five examples, or a hint."}
      - {name: code, data_type: string, description: "The check, in docs/reference/checks.md. Several may share a check_name."}

  - name: sitecover__share
    description: >
      What may leave a hospital for `sitecover combine`: a row a site, outcome and bucket of risk that holds a published
      rank. It describes the first of sitecover_risk_columns at the first of sitecover_alphas.
    config: *mart
    columns:
      - {name: format, data_type: string, description: The file's format and its version.}
      - {name: study, data_type: string, description: "sitecover_study, the name that the network agreed on."}
      - {name: score, data_type: string, description: The column of supplied probabilities.}
      - {name: outcome, data_type: string, description: The column of outcomes.}
      - {name: period, data_type: string, description: The first and last month of admission.}
      - *alpha
      - {name: settings, data_type: string, description: "As JSON, what else defines the score or the outcome."}
      - {name: site_id, data_type: string, description: The site.}
      - {name: among, data_type: string, description: "The site's events, or its others."}
      - name: part
        data_type: string
        description: "own percentile, ranks, or withheld where there are under 11 such stays."
      - {name: n, data_type: bigint, description: How many such stays the site has.}
      - name: first_rank
        data_type: bigint
        description: The first published rank in the bucket. Events count by rising risk, and others by falling risk.
      - {name: last_rank, data_type: bigint, description: The last published rank in the bucket.}
      - {name: risk_from, data_type: *double, description: "The bucket's lower edge, which it holds."}
      - {name: risk_to, data_type: *double, description: Its upper edge.}
      - {name: checksum, data_type: string, description: "Of this row and the number of rows, so that damage shows."}
