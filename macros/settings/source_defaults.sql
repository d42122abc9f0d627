{# What a built-in cohort sets. `model` holds its stays; `exclusions` are the reasons in that model's `exclusion`
   column; `never_predictors` may be named as risk columns and are otherwise left out. #}
{% macro source_defaults() %}
    {{ return({
        "demo": {
            "model": "stg_sitecover__demo",
            "simulated": true,
            "patient_id": "patient_id",
            "admitted_at": "admitted_at",
            "clinical_measurement": "lactate_max",
            "predictors": ["lr", "xgboost", "mlp"],
            "never_predictors": ["supplied_risk", "outcome_at"],
        },
        "physionet2012": {"model": "stg_sitecover__physionet2012", "clinical_measurement": "lactate_max"},
    }.get(sitecover.setting("source"), {})) }}
{% endmacro %}
