# A Python model cannot read variables, so it is switched on here. The conditions mirror the implied_default macro.
models:
  - name: stg_sitecover__demo
    description: A row a simulated stay. No value comes from a patient.
    config:
      enabled: "{{ (var('sitecover_source', none if var('sitecover_stays', none) else 'demo') == 'demo') | as_bool }}"

  - name: stg_sitecover__physionet2012_records
    description: A row a reading in the PhysioNet 2012 files, or one row whose `problem` says why they cannot be read.
    config:
      enabled: "{{ (var('sitecover_source', none) == 'physionet2012') | as_bool }}"

  - name: int_sitecover__fits
    description: A row an assignment and predictor, with the fit as JSON and a fingerprint of its data and settings.
    config:
      enabled: &is_fitting "{{ (true if var('sitecover_predictors', not var('sitecover_risk_columns', [])) else false) | as_bool }}"

  - name: int_sitecover__fitted_risks
    description: A row a fit and stay outside its training data, with the predicted probability.
    config:
      enabled: *is_fitting
