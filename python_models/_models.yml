# A Python model cannot read variables, so it is switched on here, where dbt offers no macro. The conditions so repeat
# the implied_default macro, and tests/python/project/test_said_twice.py holds the two equal.
models:
  - name: stg_sitecover__demo
    description: A row a simulated stay. No value comes from a patient.
    config:
      enabled: "{{ ((var('sitecover_source', none) or ('demo' if project_name == 'sitecover' and not var('sitecover_stays', none) else none)) == 'demo') | as_bool }}"

  - name: stg_sitecover__physionet2012_records
    description: A row a reading in the PhysioNet 2012 files, or one row whose `problem` says why they cannot be read.
    config:
      enabled: "{{ (var('sitecover_source', none) == 'physionet2012') | as_bool }}"

  - name: int_sitecover__fits
    description: A row an assignment and predictor, with the fit as JSON, its risks, and a fingerprint of its inputs.
    config:
      enabled: &is_fitting >-
        {%- set is_studying = var('sitecover_stays', none) or var('sitecover_source', none) or project_name == 'sitecover' -%}
        {%- set is_fitting = is_studying and not var('sitecover_risk_columns', []) if var('sitecover_predictors', none) is none else var('sitecover_predictors') -%}
        {{- (true if is_studying and is_fitting else false) | as_bool -}}

  - name: int_sitecover__fitted_risks
    description: A row a fit and stay outside its training data, with the predicted probability.
    config:
      enabled: *is_fitting

  - name: int_sitecover__new_risks
    description: A row a distinct input among the new stays, with the frozen fit's probability.
    config:
      tags: [sitecover_monitor]
      enabled: >-
        {%- set is_studying = var('sitecover_stays', none) or var('sitecover_source', none) or project_name == 'sitecover' -%}
        {%- set is_fitting = is_studying and not var('sitecover_risk_columns', []) if var('sitecover_predictors', none) is none else var('sitecover_predictors') -%}
        {{- (true if is_fitting and var('sitecover_apply', {}) else false) | as_bool -}}

  - name: int_sitecover__learned_cells
    description: A row a key of a Python rule and calibration or test stay, with its cell and baseline.
    config:
      enabled: &has_python_rules >-
        {%- set python = var('_sitecover_python_rules') -%}
        {%- set is_demo = (var('sitecover_source', none) or ('demo' if project_name == 'sitecover' and not var('sitecover_stays', none) else none)) == 'demo' -%}
        {%- set is_studying = var('sitecover_stays', none) or var('sitecover_source', none) or project_name == 'sitecover' -%}
        {%- set is_fitting = is_studying and not var('sitecover_risk_columns', []) if var('sitecover_predictors', none) is none else var('sitecover_predictors') -%}
        {%- set rules = var('sitecover_rules') if var('sitecover_rules', none) is not none else python if var('sitecover_paper', false) or (is_demo and is_fitting) else [] -%}
        {{- (true if is_studying and rules is iterable and rules | select('in', python) | list else false) | as_bool -}}

  - name: int_sitecover__python_rules
    description: A row a Python rule, in the words of its own file.
    config:
      enabled: *has_python_rules

  - name: int_sitecover__detection_residuals
    description: A row a simulated scenario, repetition, learned rule, state and label.
    config:
      enabled: >-
        {%- set is_studying = var('sitecover_stays', none) or var('sitecover_source', none) or project_name == 'sitecover' -%}
        {{- (true if is_studying and var('sitecover_examples', none) is not false and (var('sitecover_examples', false) or var('sitecover_paper', false)) else false) | as_bool -}}

  - name: sitecover__paired_intervals
    description: >-
      A row a predictor, rule, alpha, odds factor and comparison: the rule's selected gap minus that of `pooled`, with
      the paper's bootstrap intervals. Its 95% intervals covered 73% to 90% in simulation, so use
      sitecover__rule_intervals for a decision. Fits, thresholds and assignments are held fixed.
    config: &intervals
      schema: null
      docs: {show: true}
      enabled: >-
        {%- set is_studying = var('sitecover_stays', none) or var('sitecover_source', none) or project_name == 'sitecover' -%}
        {%- set is_fitting = is_studying and not var('sitecover_risk_columns', []) if var('sitecover_predictors', none) is none else var('sitecover_predictors') -%}
        {{- (true if is_studying and var('sitecover_intervals', none) is not false and (var('sitecover_intervals', false) or is_fitting or var('sitecover_paper', false)) else false) | as_bool -}}
    columns:
      - &predictor {name: predictor, description: "lr, xgboost, mlp, or the name of a column of supplied probabilities."}
      - &rule {name: rule, description: The calibration rule.}
      - &alpha {name: alpha, description: The error allowance. Target coverage is 1 - alpha.}
      - &odds_factor {name: odds_factor, description: What the predicted odds were multiplied by before scoring.}
      - {name: comparison, description: "pooled patients, or within sites."}
      - {name: resampled, description: "sites; unit averages, when each assignment tests one site; or site averages."}
      - {name: interval_type, description: basic or percentile.}
      - {name: difference, description: The observed mean difference. Negative favours the rule.}
      - {name: lower, description: The lower end at 95%. Null with one site.}
      - {name: upper, description: The upper end at 95%. Null with one site.}
      - {name: adjusted_lower, description: The lower end with tails of 0.05 / (2 n_comparisons).}
      - {name: adjusted_upper, description: The upper end with tails of 0.05 / (2 n_comparisons).}
      - {name: n_sites, description: Distinct test sites resampled.}
      - {name: n_comparisons, description: The number of comparisons adjusted for.}
      - {name: n_draws, description: Bootstrap draws made.}
      - {name: n_dropped, description: Draws left out because an assignment lost all stays of a state.}

  - name: sitecover__coverage_bands
    description: >-
      A row a key and cell with a conformal threshold: Beta bands for realised coverage that hold for all the key's
      cells at once, with probability 1 - sitecover_band_beta.
    config: *intervals
    columns:
      - {name: assignment, description: The number of one division of the sites or patients into roles.}
      - *predictor
      - *rule
      - *alpha
      - *odds_factor
      - {name: cell, description: The calibration cell.}
      - {name: n, description: Calibration stays in the cell.}
      - {name: rank, description: The place of the threshold among the cell's scores.}
      - {name: n_cells, description: Cells in the key.}
      - {name: band_lower, description: "The lower end, given no shift. 1 for an infinite threshold."}
      - {name: band_upper, description: "The upper end, given no shift and no ties."}
      - {name: coverage_sd, description: "The standard deviation of realised coverage, given no shift and no ties."}
      - {name: shifted_lower_estimate, description: "For missingness, the lower end less the estimated shift."}
      - {name: shifted_upper_estimate, description: "For missingness, the upper end plus the estimated shift and atom."}
