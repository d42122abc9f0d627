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
