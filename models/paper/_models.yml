models:
  - name: sitecover__bound_terms
    description: >-
      A row an assignment, predictor, odds factor and state: the terms of the paper's coverage bound. They are
      estimates: distances between samples run high, and the largest tie in a sample is a poor guide to the largest
      atom.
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
      - &odds_factor
        name: odds_factor
        data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}"
        description: What the predicted odds were multiplied by before scoring.
      - name: is_missing
        data_type: boolean
        description: Whether the selected measurement is missing. Null if none was selected.
      - &n_calibration {name: n_calibration, data_type: bigint, description: Calibration stays.}
      - {name: n_test, data_type: bigint, description: Test stays.}
      - name: eta_estimate
        data_type: *double
        description: Estimated Kolmogorov distance of the state's calibration scores from the pooled ones.
      - name: delta_estimate
        data_type: *double
        description: Estimated Kolmogorov distance of its test scores from its calibration scores.
      - {name: pooled_sample_term, data_type: *double, description: "1 / (n + 1)."}
      - {name: group_sample_term, data_type: *double, description: "1 / (n_k + 1)."}
      - name: pooled_atom_estimate
        data_type: *double
        description: The largest share of calibration stays at one score.
      - {name: group_atom_estimate, data_type: *double, description: The same within the state.}
      - name: pooled_bound_estimate
        data_type: *double
        description: Estimated bound on the state's expected error under pooled.
      - name: group_bound_estimate
        data_type: *double
        description: Estimated bound on the state's expected error under missingness.

  - name: sitecover__matched_metrics
    description: >-
      A row a key, on one sample of sitecover_matched_stays test stays that every rule and predictor shares.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - &rule {name: rule, data_type: string, description: The calibration rule.}
      - &alpha {name: alpha, data_type: *double, description: The error allowance. Target coverage is 1 - alpha.}
      - *odds_factor
      - {name: n, data_type: bigint, description: Stays.}
      - &coverage
        name: coverage
        data_type: *double
        description: The share of stays whose set holds their outcome. Null with no stays.
      - {name: set_size, data_type: *double, description: The mean number of labels in a set.}
      - name: selected_gap
        data_type: *double
        description: The largest absolute error over the states of the selected measurement.
      - name: panel_gap
        data_type: *double
        description: The largest absolute error over both states of every eligible measurement.
      - name: panel_shortfall
        data_type: *double
        description: "U over the panel: the largest shortfall below the target."

  - name: sitecover__panel_sensitivity
    description: >-
      A row a key and minimum group size: the panel gap over the groups that have at least that many test stays.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: min_group_stays, data_type: bigint, description: The least size of a group that counts.}
      - {name: n_groups, data_type: bigint, description: Panel groups that count.}
      - {name: panel_gap, data_type: *double, description: The largest absolute error among them.}
      - name: panel_gap_standardised
        data_type: *double
        description: The largest absolute standardised error among them.

  - name: sitecover__risk_outcome_cells
    description: >-
      A row a key, risk tercile and outcome: the six cells, with the count and rank that risk_label has in each.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: risk_tercile, data_type: int, description: "The third of predicted risk, from 1."}
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}
      - {name: n, data_type: bigint, description: Test stays.}
      - {name: n_covered, data_type: bigint, description: Stays whose set holds their outcome.}
      - *coverage
      - *n_calibration
      - {name: rank, data_type: bigint, description: The conformal rank among the cell's calibration stays.}

  - name: sitecover__learned_diagnostics
    description: >-
      A row an assignment, predictor, alpha and odds factor: what the masks add to a threshold learned from risk.
      Differences compare learned_mask with learned_risk over the test stays, and are null unless both ran.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *alpha
      - *odds_factor
      - name: chosen_lambda
        data_type: *double
        description: "The weight that validation gave the mask learner: 0, 0.5 or 1."
      - {name: n_mask_splits, data_type: int, description: Splits on a mask in the mask learner's trees.}
      - name: max_raw_difference
        data_type: *double
        description: The largest absolute threshold difference before calibration.
      - name: max_calibrated_difference
        data_type: *double
        description: The largest absolute threshold difference after calibration.
      - name: mean_calibrated_difference
        data_type: *double
        description: The mean absolute threshold difference after calibration.
      - name: share_sets_differ
        data_type: *double
        description: The share of test stays whose set differs between the two rules.
