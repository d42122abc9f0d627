models:
  - name: int_sitecover__calibration_findings
    description: A row a check on selection, fits and thresholds.
    data_tests:
      - sitecover.no_findings: {name: sitecover_no_measurement, arguments: {check: no_measurement}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_small_calibration_cell, arguments: {check: small_calibration_cell}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_convergence, arguments: {check: convergence}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_new_site, arguments: {check: new_site}, config: {severity: warn}}

  - name: int_sitecover__column_findings
    description: >-
      A row a check on the predictors and sites, and its subject. Values are checked on a sample of about 10,000
      stays.
    data_tests:
      - sitecover.no_findings: {name: sitecover_never_recorded, arguments: {check: never_recorded}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_sentinel, arguments: {check: sentinel}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_constant_at_site, arguments: {check: constant_at_site}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_alike_sites, arguments: {check: alike_ids}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_leak, arguments: {check: leak}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_id_like, arguments: {check: id_like}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_patient_id, arguments: {check: patient_id}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_numbers_as_text, arguments: {check: numbers_as_text}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_no_deaths, arguments: {check: no_deaths}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_unused_column, arguments: {check: unused_column}, config: {severity: warn}}

  - name: int_sitecover__design_findings
    description: >-
      A row a check on the cohort and its roles. An error here stops the build before anything is fitted or selected.
    data_tests:
      - sitecover.no_findings: {name: sitecover_empty_cohort, arguments: {check: empty_cohort}}
      - sitecover.no_findings: {name: sitecover_one_outcome, arguments: {check: one_outcome}}
      - sitecover.no_findings: {name: sitecover_left_out, arguments: {check: left_out}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_role_names, arguments: {check: role_names}}
      - sitecover.no_findings: {name: sitecover_one_role_per_site, arguments: {check: one_role_per_site}}
      - sitecover.no_findings: {name: sitecover_empty_role, arguments: {check: empty_role}}
      - sitecover.no_findings: {name: sitecover_training_data, arguments: {check: training_data}}
      - sitecover.no_findings: {name: sitecover_category_levels, arguments: {check: category_levels}}
      - sitecover.no_findings: {name: sitecover_unmatched_site, arguments: {check: unmatched_site}, config: {severity: warn}}

  - name: int_sitecover__input_findings
    description: A row a check on the input and its subject. An error here stops the build before the cohort.
    data_tests:
      - sitecover.no_findings: {name: sitecover_stay_ids, arguments: {check: stay_ids}}
      - sitecover.no_findings: {name: sitecover_rounded_ids, arguments: {check: rounded_ids}}
      - sitecover.no_findings: {name: sitecover_rows_are_stays, arguments: {check: rows_are_stays}}
      - sitecover.no_findings: {name: sitecover_repeated_stays, arguments: {check: repeated_stays}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_alike_ids, arguments: {check: alike_ids}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_other_outcomes, arguments: {check: other_outcomes}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_private_schema, arguments: {check: private_schema}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_binary_outcome, arguments: {check: binary_outcome}}
      - sitecover.no_findings: {name: sitecover_probability, arguments: {check: probability}}
      - sitecover.no_findings: {name: sitecover_group_levels, arguments: {check: group_levels}}

  - name: int_sitecover__predictor_findings
    description: A row a check on a predictor's ranking or scale, over all tested sites or by site.
    data_tests:
      - sitecover.no_findings: {name: sitecover_weak_predictor, arguments: {check: weak_predictor}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_risk_scale, arguments: {check: risk_scale}, config: {severity: warn}}

  - name: sitecover__findings
    description: >-
      A row a check and subject, with its denominator. As a view, it also shows the error that stopped a later build.
    config: {schema: null, docs: {show: true}, contract: {enforced: true}}
    data_tests:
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
