models:
  - name: sitecover__cells
    description: >-
      A row a key, test site and state of the selected measurement, empty cells included. With no measurement, a site
      is one cell.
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
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - &is_missing
        name: is_missing
        data_type: boolean
        description: Whether the selected measurement is missing. Null if none was selected.
      - &n {name: n, data_type: bigint, description: Stays.}
      - {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - &n_covered {name: n_covered, data_type: bigint, description: Stays whose set holds their outcome.}
      - &coverage
        name: coverage
        data_type: *double
        description: The share of stays whose set holds their outcome. Null with no stays.
      - &error {name: error, data_type: *double, description: Coverage minus its target.}
      - {name: coverage_0, data_type: *double, description: Coverage among survivors. Null with none.}
      - {name: coverage_1, data_type: *double, description: Coverage among deaths. Null with none.}
      - name: coverage_1_bound
        data_type: *double
        description: The least death coverage that overall coverage and mortality allow. Null with no deaths.
      - {name: set_size, data_type: *double, description: The mean number of labels in a set.}

  - name: sitecover__panel
    description: A row a key, eligible measurement and state, over all test sites.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: measurement, data_type: string, description: The measurement's column.}
      - {name: is_missing, data_type: boolean, description: Whether this measurement is missing.}
      - *n
      - *n_covered
      - *coverage
      - *error
      - name: standardised_error
        data_type: *double
        description: The error divided by its nominal binomial standard error.

  - name: sitecover__prediction_sets
    config: {docs: {show: true}}
    description: A row a key and test stay.
    columns:
      - *assignment
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: stay_id, data_type: string, description: The stay.}
      - *site_id
      - *is_missing
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}
      - {name: includes_0, data_type: boolean, description: Whether the set holds survival.}
      - {name: includes_1, data_type: boolean, description: Whether the set holds death.}
      - {name: is_covered, data_type: boolean, description: Whether the set holds the outcome.}
      - {name: tier, data_type: string, description: "low if the set holds survival alone, high if death alone, and otherwise middle."}
