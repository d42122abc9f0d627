name: hospital
version: 1.0.0
profile: hospital

flags:
  send_anonymous_usage_stats: false

# The monthly command loads these again, whatever was edited.
seeds:
  hospital: {+tags: sitecover_monitor, +full_refresh: true}

vars:
  # Which model this schema audits. A build for another name or outcome is refused.
  sitecover_model: {name: mortality, owner: Clinical analytics, use: Prompts a review by the outreach team}

  # Your model with one row a stay, and what its columns are. Every other column is a predictor.
  sitecover_stays: icu_stays
  sitecover_stay_id: encounter
  sitecover_patient_id: patient
  sitecover_site: hospital
  sitecover_outcome: died
  sitecover_admitted_at: admitted
  sitecover_outcome_at: discharged
  sitecover_clinical_measurement: lactate

  # Patient groups, whose coverage is reported. An excluded column is no predictor, and may still be a group.
  sitecover_groups: [sex, race, {age: [45, 65, 80]}]
  sitecover_exclude: [race]

  # The probability that your own model gives. Move the column to sitecover_exclude to fit predictors instead.
  sitecover_risk_columns: [ward_score]

  # The build fails, and freezes nothing, unless the decision is this or better, and the whole 95% interval of each result
  # clears these.
  sitecover_gates:
    {decision: supported_with_limits, rule: new_site_label, site_coverage: 0.85, death_coverage: 0.85, judge: lower_bound}

  # Freeze the rule that sitecover__recommendation names. A frozen version never changes; to freeze again, raise it.
  sitecover_freeze: {name: ward, version: 1, rule: new_site_label, alpha: 0.1, calibrate_on: all_sites}

  # Apply it to new stays, and monitor them by site and month.
  sitecover_apply: {name: ward, version: 1}
  sitecover_new_stays: new_icu_stays
  sitecover_local_recalibration: false
  sitecover_acknowledged: acknowledged

  # Remove this once the stays are real.
  sitecover_simulated: true
