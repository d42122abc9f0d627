models:
  - name: sitecover__cohort_flow
    description: A row a step from the input to the cohort.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - {name: step_number, data_type: int, description: The order of the steps.}
      - {name: step, data_type: string, description: "input, then each reason to leave a stay out."}
      - {name: n_stays, data_type: bigint, description: Stays that remain after the step.}
      - {name: n_removed, data_type: bigint, description: Stays that the step leaves out.}

  - name: sitecover__columns
    description: >-
      A row a predictor column. A site descriptor is the same for every stay of a site and differs between sites.
    config: *mart
    columns:
      - {name: column_index, data_type: int, description: "The column's place in name order, from 1."}
      - {name: column_name, data_type: string, description: The column's name in the input.}
      - {name: is_category, data_type: boolean, description: "Whether it is text, and so one-hot encoded."}
      - {name: is_site_descriptor, data_type: boolean, description: Whether it describes the site rather than the stay.}
      - {name: is_clinical, data_type: boolean, description: Whether it is the prespecified control.}
      - {name: is_measurement, data_type: boolean, description: Whether its missingness may be selected and audited.}

  - name: sitecover__masks
    config: {docs: {show: true}}
    description: A row a cohort stay and measurement.
    columns:
      - &stay_id {name: stay_id, data_type: string, description: The stay.}
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - &measurement {name: measurement, data_type: string, description: The measurement's column.}
      - {name: is_missing, data_type: boolean, description: Whether the raw value is missing.}

  - name: sitecover__missingness_by_site
    description: A row a site and measurement, counted on raw values.
    config: *mart
    columns:
      - *site_id
      - *measurement
      - &n {name: n, data_type: bigint, description: Stays.}
      - {name: n_missing, data_type: bigint, description: Stays that lack the measurement.}
      - {name: missing_share, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: n_missing / n.}

  - name: sitecover__sites
    description: A row a site in the cohort.
    config: *mart
    columns:
      - *site_id
      - *n
      - {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - {name: first_month, data_type: date, description: The month of the first admission. Null without admission times.}
      - {name: last_month, data_type: date, description: The month of the last.}

  - name: sitecover__stays
    config: {docs: {show: true}}
    description: A row an input stay, with the reason, if any, for which the cohort leaves it out.
    columns:
      - *stay_id
      - {name: patient_id, data_type: string, description: "The patient, if the input names one."}
      - *site_id
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}
      - name: exclusion
        data_type: string
        description: The step of sitecover__cohort_flow that leaves the stay out. Null if it is in the cohort.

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
      - sitecover.no_findings: {name: sitecover_dependent_rows, arguments: {check: dependent_rows}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_site_scale, arguments: {check: site_scale}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_id_like, arguments: {check: id_like}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_patient_id, arguments: {check: patient_id}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_numbers_as_text, arguments: {check: numbers_as_text}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_no_deaths, arguments: {check: no_deaths}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_unused_column, arguments: {check: unused_column}, config: {severity: warn}}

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
      - sitecover.no_findings: {name: sitecover_labels, arguments: {check: labels}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_dates, arguments: {check: dates}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_shared_ids, arguments: {check: shared_ids}, config: {severity: warn}}
