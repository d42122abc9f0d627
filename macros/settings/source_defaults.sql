{# What a built-in cohort sets. `stays_model` holds its stays; `exclusions` are the reasons in that model's `exclusion`
   column; `never_predictors` may be named as risk columns and are otherwise left out; `measurement_pattern`
   matches the names of its candidate measurements. #}
{% macro source_defaults() %}
    {{ return({
        "demo": {
            "stays_model": "stg_sitecover__demo",
            "simulated": true,
            "patient_id": "patient_id",
            "admitted_at": "admitted_at",
            "clinical_measurement": "lactate_max",
            "predictors": ["lr", "xgboost", "mlp"],
            "outcome_at": "outcome_at",
            "groups": ["sex", "race", {"age": [45, 65, 80]}],
            "never_predictors": ["supplied_risk", "race"],
        },
        "physionet2012": {"stays_model": "stg_sitecover__physionet2012", "clinical_measurement": "lactate_max"},
        "gossis_eicu": {
            "stays_model": "stg_sitecover__gossis_eicu",
            "patient_id": "patient_id",
            "min_site_stays": 500,
            "keep_stay": "random",
            "clinical_measurement": "d1_lactate_max",
            "measurement_pattern": "(d1|h1)_.*|.*_apache",
            "never_predictors": ["apache_3j_hospital_death_prob", "apache_4a_hospital_death_prob"],
        },
        "mimic_iv": {
            "stays_model": "stg_sitecover__mimic_iv",
            "patient_id": "patient_id",
            "admitted_at": "admitted_at",
            "min_site_stays": 10000,
            "keep_stay": "random",
            "clinical_measurement": "bg_lactate_max",
            "measurement_pattern": ".*_(min|max|mean)|urineoutput",
            "exclusions": ["not known to be an adult"],
        },
        "omop": {
            "stays_model": "stg_sitecover__omop",
            "new_stays": "sitecover.stg_sitecover__omop",
            "readings": "sitecover.stg_sitecover__omop_readings",
            "reading_columns": {"unit": "unit"},
            "patient_id": "patient_id",
            "admitted_at": "admitted_at",
            "event_at": "died_at",
            "outcome_at": "discharged_at",
            "never_predictors": ["died_at"],
            "measurement_pattern": ".*_(min|max)",
        },
        "eicu": {
            "stays_model": "stg_sitecover__eicu",
            "patient_id": "patient_id",
            "clinical_measurement": "ph",
            "measurement_pattern": "urine|wbc|temperature|respiratoryrate|sodium|heartrate|meanbp|ph|hematocrit|creatinine"
                ~ "|albumin|pao2|pco2|bun|glucose|bilirubin|fio2|eyes|motor|verbal",
            "never_predictors": ["predictedhospitalmortality"],
        },
    }.get(sitecover.setting("source"), {})) }}
{% endmacro %}
