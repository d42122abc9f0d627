models:
  - name: sitecover__calibration_curve
    description: >-
      A row a predictor, tested site (or null, for all) and band of predicted risk that has stays. Counts are means
      over the assignments that test the site.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - &predictor
        name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - {name: site_id, data_type: string, description: The site. Null over all sites.}
      - {name: risk_band, data_type: int, description: "From 1, with cuts at 2, 5, 10, 20, 40 and 70%."}
      - {name: n, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: Stays.}
      - {name: n_events, data_type: *double, description: Stays that ended in the event.}
      - {name: mean_risk, data_type: *double, description: The mean predicted probability.}
      - {name: mortality, data_type: *double, description: n_events / n.}

  - name: sitecover__predictions
    config: {docs: {show: true}}
    description: A row an assignment, predictor and stay outside training.
    columns:
      - &assignment
        name: assignment
        data_type: int
        description: The number of one division of the sites or patients into roles.
      - *predictor
      - {name: stay_id, data_type: string, description: The stay.}
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - {name: role, data_type: string, description: "train, select, calibrate or test."}
      - {name: risk, data_type: *double, description: The predicted probability of the event.}
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}

  - name: sitecover__predictor_metrics
    description: A row an assignment and predictor, measured on the test stays.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - {name: n, data_type: bigint, description: Test stays.}
      - &auroc {name: auroc, data_type: *double, description: The area under the ROC curve. Null without both outcomes.}
      - &brier {name: brier, data_type: *double, description: The mean squared error of the probability.}
      - name: is_converged
        data_type: boolean
        description: Whether the fit met its stopping rule. Null for a supplied probability.
      - {name: n_iterations, data_type: bigint, description: "Solver iterations, trees or epochs."}

  - name: sitecover__site_performance
    description: >-
      A row a predictor and tested site. Measures are means over assignments; counts take each patient once.
    config: *mart
    columns:
      - *predictor
      - *site_id
      - {name: n, data_type: bigint, description: "Patients tested, each counted once."}
      - {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - {name: expected_events, data_type: *double, description: The sum of their predicted probabilities.}
      - {name: observed_to_expected, data_type: *double, description: n_events / expected_events.}
      - *auroc
      - *brier
