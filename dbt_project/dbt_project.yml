name: hospital
version: 1.0.0
profile: hospital

flags:
  send_anonymous_usage_stats: false

vars:
  # Your model with one row a stay, and what its columns are. Every other column is a predictor.
  sitecover_stays: icu_stays
  sitecover_stay_id: encounter
  sitecover_patient_id: patient
  sitecover_site: hospital
  sitecover_outcome: died
  sitecover_admitted_at: admitted
  sitecover_exclude: [discharged]
  sitecover_clinical_measurement: lactate

  # The probability that your own model gives. Move the column to sitecover_exclude to fit predictors instead.
  sitecover_risk_columns: [ward_score]

  # Remove this once the stays are real.
  sitecover_simulated: true
