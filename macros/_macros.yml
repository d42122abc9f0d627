# The public macros. The others may change between releases.
macros:
  - name: aggregation
    description: >-
      The pooled gap, A, D and B of any table of cells, with any number of groups: a row for each value of `keys` and
      each weighting (patient, equal). Only sites that hold every group take part. Rows of one cell are pooled.
    arguments:
      - &cells {name: cells, type: any, description: "A relation, or the name of a CTE, with a row a site and group."}
      - &keys {name: keys, type: "list[string]", description: Columns that tell evaluations apart. None by default.}
      - &site {name: site, type: string, description: The site column. site_id by default.}
      - &group {name: group, type: string, description: The group column. is_missing by default.}
      - &n {name: n, type: string, description: "The cell's size: a count or a probability. n by default."}
      - &error {name: error, type: string, description: "Coverage minus its target, as SQL. error by default."}

  - name: group_errors
    description: >-
      Each group's pooled_error, common_error and absolute_error under both weightings, before the worst group is taken.
    arguments: [*cells, *keys, *site, *group, *n, *error]

  - name: covariance
    description: Each group's pooled_error, its common_error under patient weights, and the covariance between them.
    arguments: [*cells, *keys, *site, *group, *n, *error]

  - name: decomposition
    description: >-
      Each rule's differences from a baseline rule in the pooled gap, A, D and B, and their split into weighting,
      cancellation and switching.
    arguments:
      - *cells
      - *keys
      - {name: rule, type: string, description: The rule column. rule by default.}
      - {name: baseline, type: string, description: The rule to subtract. pooled by default.}
      - *site
      - *group
      - *n
      - *error

  - name: conformal_rank
    description: ceil((n + 1)(1 - alpha)) as exact SQL. Alpha is read to nine decimals.
    arguments:
      - {name: n, type: any, description: "The number of calibration scores, or their total whole-number weight."}
      - {name: alpha, type: any, description: The error allowance.}
      - {name: own_weight, type: any, description: The test stay's weight. 1 by default.}

  - name: first_day_summary
    description: >-
      Turns a long table of readings into a row a stay, with stay_id and <measurement>_min, _max and _mean. A stay with
      no reading in the window has nulls. NaN and infinities are missing.
    arguments:
      - {name: events, type: any, description: "A relation, or the name of a CTE, with a row a reading."}
      - {name: measurements, type: any, description: "A list of measurement names, or a mapping from each to its prefix."}
      - {name: stay, type: string, description: The stay column. stay_id by default.}
      - {name: measurement, type: string, description: The column that names the measurement. measurement by default.}
      - {name: hours, type: string, description: "Hours since admission, as SQL. hours by default."}
      - {name: value, type: string, description: "The numeric value, as SQL. value by default."}
      - {name: start_hours, type: any, description: "The start of the window, included. 0 by default."}
      - {name: end_hours, type: any, description: "The end of the window, included. 24 by default."}
      - {name: statistics, type: "list[string]", description: "Any of min, max and mean. All three by default."}

  - {name: test_has_columns, description: Fails for each of `columns` that the model lacks.}
  - {name: test_stay_id, description: Fails if the column has a null or repeated id.}
  - {name: test_binary_outcome, description: "Fails unless the column is binary, with the values `event` and `non_event` if given."}
  - {name: test_probability, description: "Fails on a value outside [0, 1]."}
  - {name: test_one_role_per_site, description: Fails if a site has two roles in an assignment.}
  - {name: test_no_empty_role, description: Fails if an assignment has no site in one of `roles`.}
  - {name: test_recorded_at_every_site, description: Warns if a whole `site` never records the column.}
  - {name: test_deaths_at_every_site, description: "Warns if a `site` has no event in this outcome column. Takes `event` and `non_event`."}
  - {name: test_no_sentinels, description: Warns of a likely missing-value code such as -1 or 999.}
  - {name: test_no_leak, description: "Warns if the column nearly determines `outcome`. Takes `event` and `non_event`."}
  - {name: test_not_id_like, description: Warns if the column's text or whole numbers hardly ever repeat.}
  - {name: test_calibration_cells_filled, description: Warns of thresholds that are infinite or rest on under `min_stays`.}
  - {name: test_converged, description: Warns of a fit in the predictor metrics that did not converge.}
  - {name: test_site_coverage, description: "Fails if a site's coverage is below `at_least`, as `judge` decides."}
  - {name: test_selected_gap, description: "Fails if a state's absolute error is above `at_most`, as `judge` decides."}
  - {name: test_death_coverage, description: "Fails if coverage among deaths is below `at_least`, as `judge` decides."}
  - {name: test_no_findings, description: Fails on the rows of a findings table in which `check` found a problem.}
