models:
  - name: sitecover__risk_cuts
    description: >-
      A row an assignment and predictor: the median and terciles of risk in the selection sample, linearly
      interpolated.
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
      - {name: lower_tercile, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The risk at which the middle third begins.}
      - {name: median_risk, data_type: *double, description: The risk at which the upper half begins.}
      - {name: upper_tercile, data_type: *double, description: The risk at which the highest third begins.}

  - name: sitecover__thresholds
    description: A row a key and calibration cell.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - {name: rule, data_type: string, description: The calibration rule.}
      - {name: alpha, data_type: *double, description: The error allowance. Target coverage is 1 - alpha.}
      - {name: odds_factor, data_type: *double, description: What the predicted odds were multiplied by before scoring.}
      - {name: cell, data_type: string, description: The calibration cell.}
      - {name: n, data_type: bigint, description: Calibration stays in the cell.}
      - {name: rank, data_type: bigint, description: The place of the threshold among the cell's scores.}
      - name: threshold
        data_type: *double
        description: A label is in the set when its score, less a learned rule's baseline, is at most this. Infinite if the rank exceeds n.
      - name: method
        data_type: string
        description: conformal; weighted, with no rank; per stay, with no one threshold; or sites, where n and rank count sites.
      - name: site_id
        data_type: string
        description: The test site, if the rule gives each its own threshold. The cell's name then ends with it.

  - name: sitecover__rules
    description: A row a rule of this build, in the words of the file that defines it.
    config: *mart
    columns:
      - {name: rule, data_type: string, description: The calibration rule.}
      - {name: place, data_type: int, description: The order in which rules are shown.}
      - {name: description, data_type: string, description: What it does.}
      - {name: guarantee, data_type: string, description: What it covers at 1 - alpha.}
      - {name: needs, data_type: string, description: What it needs. With less its sets hold both labels or it is absent.}
      - {name: is_python, data_type: boolean, description: Whether it needs a Python model.}
      - {name: is_freezable, data_type: boolean, description: Whether sitecover_freeze takes it.}
      - {name: is_chosen, data_type: boolean, description: "Whether sitecover_rules, a gate or a freeze names it."}

  - name: int_sitecover__calibration_findings
    description: A row a check on selection, fits and thresholds.
    data_tests:
      - sitecover.no_findings: {name: sitecover_no_measurement, arguments: {check: no_measurement}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_small_calibration_cell, arguments: {check: small_calibration_cell}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_group_cutoffs, arguments: {check: group_cutoffs}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_convergence, arguments: {check: convergence}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_site, arguments: {check: new_site}, config: {severity: warn}}
