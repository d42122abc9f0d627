models:
  - name: sitecover__lead_times
    description: >-
      A row a logged score and cut-off: who is flagged if every score in time is watched, and how long before the
      event. A stay with no score in time is never flagged.
    config: {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - {name: predictor, data_type: string, description: The column of the scores.}
      - {name: alpha, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: The error allowance of an advised cut-off. Null for sitecover_flag_at.}
      - name: cutoff
        data_type: string
        description: "rule_out (the event is no longer ruled out), rule_in, or flag_at."
      - {name: risk, data_type: *double, description: The cut-off.}
      - {name: n, data_type: bigint, description: "Stays of the cohort, and those left out for having no score."}
      - {name: n_events, data_type: bigint, description: Those that ended in the event.}
      - {name: n_flagged, data_type: bigint, description: Stays with a score in time that crossed the cut-off.}
      - {name: n_caught, data_type: bigint, description: Flagged stays that ended in the event.}
      - {name: flagged_per_caught, data_type: *double, description: n_flagged / n_caught.}
      - {name: lower_quartile_hours, data_type: *double, description: A quarter of the caught events had less warning.}
      - {name: median_hours, data_type: *double, description: The median time from the first crossing to the event.}
      - {name: upper_quartile_hours, data_type: *double, description: A quarter had more.}
      - {name: score, data_type: *double, description: "The cut-off in the score's own units."}
