models:
  - name: sitecover__learned_diagnostics
    description: >-
      A row an assignment, predictor, alpha and odds factor: what the masks add to a threshold learned from risk.
      Differences compare learned_mask with learned_risk over the test stays, and are null unless both ran.
    config: {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - {name: assignment, data_type: int, description: The number of one division of the sites or patients into roles.}
      - name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - {name: alpha, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The error allowance. Target coverage is 1 - alpha.}
      - {name: odds_factor, data_type: *double, description: What the predicted odds were multiplied by before scoring.}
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
