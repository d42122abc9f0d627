models:
  - name: sitecover__measurement_candidates
    description: >-
      A row an assignment and predictor column: its missingness in the selection sample, and whether it is eligible.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - &assignment
        name: assignment
        data_type: int
        description: The number of one division of the sites or patients into roles.
      - {name: column_index, data_type: int, description: "The column's place in name order, from 1."}
      - &measurement {name: measurement, data_type: string, description: The measurement's column.}
      - {name: n_sites, data_type: bigint, description: Selection sites.}
      - {name: n, data_type: bigint, description: Selection stays.}
      - {name: n_missing, data_type: bigint, description: Stays that lack the measurement.}
      - {name: spread, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The highest share missing at a selection site minus the lowest.}
      - name: is_retained
        data_type: boolean
        description: False if the column is constant or wholly missing in the training data.
      - name: is_eligible
        data_type: boolean
        description: Whether it may be selected. Eligible measurements are the audit panel.

  - name: sitecover__populations
    description: >-
      A row an assignment, role (calibrate or test) and population: all its stays, a state, or a state at a site.
      Empty ones are kept.
    config: *mart
    columns:
      - *assignment
      - {name: role, data_type: string, description: calibrate or test.}
      - {name: population, data_type: string, description: "all, state, or site and state."}
      - {name: site_id, data_type: string, description: The site. Null over all sites.}
      - name: is_missing
        data_type: boolean
        description: Whether the selected measurement is missing. Null over both states.
      - &n {name: n, data_type: bigint, description: Stays.}
      - &n_events {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - {name: mortality, data_type: *double, description: n_events / n. Null with no stays.}

  - name: sitecover__selected_measurement
    description: A row an assignment in which a measurement was selected.
    config: *mart
    columns:
      - *assignment
      - *measurement
      - name: spread
        data_type: *double
        description: The highest share missing at a selection site minus the lowest. Null with one such site.
      - {name: selected_by, data_type: string, description: "spread; or, with one selection site, clinical or name."}
      - {name: n_eligible, data_type: bigint, description: Eligible measurements.}
      - name: random_measurement
        data_type: string
        description: The eligible measurement drawn for the random control.

  - name: sitecover__site_roles
    description: A row an assignment, site and role.
    config: *mart
    columns:
      - *assignment
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - &role {name: role, data_type: string, description: "train, select, calibrate or test."}
      - *n
      - *n_events
      - {name: design, data_type: string, description: "random_sites, rotate_sites, split_patients, later_stays, or given."}

  - name: sitecover__stay_roles
    config: {docs: {show: true}}
    description: A row an assignment and cohort stay.
    columns:
      - *assignment
      - {name: stay_id, data_type: string, description: The stay.}
      - {name: patient_id, data_type: string, description: "The patient, if the input names one."}
      - *site_id
      - *role

  - name: int_sitecover__design_findings
    description: >-
      A row a check on the cohort and its roles. An error here stops the build before anything is fitted or selected.
    data_tests:
      - sitecover.no_findings: {name: sitecover_empty_cohort, arguments: {check: empty_cohort}}
      - sitecover.no_findings: {name: sitecover_one_outcome, arguments: {check: one_outcome}}
      - sitecover.no_findings: {name: sitecover_left_out, arguments: {check: left_out}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_unscored_events, arguments: {check: unscored_events}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_role_names, arguments: {check: role_names}}
      - sitecover.no_findings: {name: sitecover_one_role_per_site, arguments: {check: one_role_per_site}}
      - sitecover.no_findings: {name: sitecover_empty_role, arguments: {check: empty_role}}
      - sitecover.no_findings: {name: sitecover_training_data, arguments: {check: training_data}}
      - sitecover.no_findings: {name: sitecover_category_levels, arguments: {check: category_levels}}
      - sitecover.no_findings: {name: sitecover_unmatched_site, arguments: {check: unmatched_site}, config: {severity: warn}}
