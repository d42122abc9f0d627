models:
  - name: sitecover__predictions
    description: A row an assignment, predictor and stay outside training.
    columns:
      - &assignment
        name: assignment
        data_type: int
        description: The number of one division of the sites or patients into roles.
      - &predictor
        name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - {name: stay_id, data_type: string, description: The stay.}
      - {name: site_id, data_type: string, description: The hospital or unit.}
      - {name: role, data_type: string, description: "train, select, calibrate or test."}
      - {name: risk, data_type: double, description: The predicted probability of the event.}
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}

  - name: sitecover__predictor_metrics
    description: A row an assignment and predictor, measured on the test stays.
    config: &mart {schema: null, contract: {enforced: true}}
    columns:
      - *assignment
      - *predictor
      - {name: n, data_type: bigint, description: Test stays.}
      - {name: auroc, data_type: double, description: The area under the ROC curve. Null without both outcomes.}
      - {name: brier, data_type: double, description: The mean squared error of the probability.}
      - name: is_converged
        data_type: boolean
        description: Whether the fit met its stopping rule. Null for a supplied probability.
      - {name: n_iterations, data_type: bigint, description: "Solver iterations, trees or epochs."}
