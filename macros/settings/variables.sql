{# Every variable, without its sitecover_ prefix: [default, kind, the kind's bounds or choices].
   `some of` takes a list, or one value alone. #}
{% macro variables() %}
    {{ return({
        "stays": [none, "relation"],
        "source": [none, "choice", ["demo", "physionet2012", "eicu", "gossis_eicu", "mimic_iv", "omop"]],
        "source_path": [none, "text"],
        "source_schemas": [[], "list of text"],
        "omop_visits": [[9201, 262], "list of whole", [0, 2147483647]],
        "window_hours": [24, "number", [0.01, 100000]],
        "simulated": [false, "flag"],
        "demo_stays": [12000, "whole", [1, 1000000000]],
        "demo_sites": [36, "whole", [1, 100000]],
        "demo_predictors": [68, "whole", [12, 2000]],

        "stay_id": ["stay_id", "text"],
        "site": ["site_id", "text"],
        "outcome": ["outcome", "text"],
        "patient_id": [none, "text"],
        "patient_ids": ["network", "choice", ["network", "site"]],
        "admitted_at": [none, "text"],
        "event": [none, "values"],
        "non_event": [none, "values"],
        "outcome_names": [["survival", "death"], "list of text"],
        "time_zone": ["UTC", "text"],
        "missing_codes": [[], "codes"],
        "exclude": [[], "list of text"],
        "measurements": [none, "list of text"],
        "site_descriptors": [[], "list of text"],
        "clinical_measurement": [none, "text"],
        "risk_columns": [[], "list of text"],
        "risk_scales": [{}, "mapping"],
        "mend": [false, "flag"],
        "groups": [[], "list of group"],
        "min_site_stays": [1, "whole", [1, 1000000000]],
        "keep_stay": ["random", "choice", ["first", "random"]],

        "site_name": [none, "scalar"],
        "scores": [none, "relation"],
        "scored_at": [none, "text"],
        "score_by": [none, "choice", ["first", "max", "last"]],
        "lead_hours": [0, "number", [0, 100000]],
        "events": [none, "relation"],
        "event_at": [none, "text"],
        "event_value": [none, "text"],
        "event_within_hours": [none, "number", [0.01, 1000000]],
        "readings": [none, "relation"],
        "reading_columns": [{}, "mapping"],
        "time_unit": ["hours", "choice", ["minutes", "hours", "days"]],

        "design": ["auto", "choice", ["auto", "random_sites", "rotate_sites", "split_patients"]],
        "roles": [none, "relation"],
        "test_from": [none, "date"],
        "assignments": [10, "whole", [1, 1000]],
        "seed": [0, "whole", [0, 2147483647]],
        "min_missing_share": [0.1, "number", [0, 1]],
        "max_missing_share": [0.9, "number", [0, 1]],
        "min_state_stays": [100, "whole", [1, 1000000000]],

        "predictors": [["lr", "xgboost"], "list of choice", ["lr", "xgboost", "mlp"]],
        "fit_settings": [{}, "mapping"],
        "jobs": [none, "whole", [1, 1024]],

        "rules": [none, "list of text"],
        "alphas": [[0.1], "list of number", [0.000001, 0.999999]],
        "odds_factors": [[1], "list of number", [0.000001, 1000000]],
        "min_cell_stays": [30, "whole", [1, 1000000000]],
        "new_site_delta": [0.2, "number", [0.000001, 0.999999]],
        "margin": [0.05, "number", [0.001, 0.5]],
        "gates": [{}, "mapping"],
        "flag_at": [[0.1, 0.2, 0.5], "some of number", [-1000000000000, 1000000000000]],
        "flag_rate": [[], "some of number", [0.000001, 0.999999]],
        "flag_sensitivity": [[], "some of number", [0.000001, 0.999999]],
        "adjust_for": [none, "some of text"],

        "study": [none, "scalar"],
        "model": [{}, "mapping"],

        "paper": [false, "flag"],
        "intervals": [none, "flag"],
        "bootstrap_draws": [10000, "whole", [1, 1000000]],
        "comparisons": [none, "whole", [1, 1000000]],
        "band_beta": [0.05, "number", [0.000001, 0.999999]],
        "panel_min_stays": [[1, 500, 1000], "list of whole", [1, 1000000000]],
        "matched_stays": [0, "whole", [0, 1000000000]],
        "examples": [false, "flag"],

        "freeze": [{}, "mapping"],
        "apply": [{}, "mappings"],
        "new_stays": [none, "relation"],
        "outcome_at": [none, "text"],
        "outcome_months": [2, "whole", [0, 1200]],
        "false_alarm_rate": [0.05, "number", [0.000001, 0.999999]],
        "acknowledged": [none, "relation"],
        "renamed_sites": [{}, "mapping"],
        "local_recalibration": [false, "flag"],
        "local_delta": [0.1, "number", [0.000001, 0.999999]],
    }) }}
{% endmacro %}

{# The paper's predictor settings, which sitecover_fit_settings overrides one by one: [default, kind, bounds].
   Newton's method reaches the optimum of the paper's liblinear many times sooner. #}
{% macro fit_variables() %}
    {{ return({
        "lr": {
            "C": [1.0, "number", [0.000000001, 1000000000]],
            "class_weight": ["balanced", "choice", ["balanced", "none"]],
            "solver": ["liblinear" if sitecover.setting("paper") else "newton-cholesky", "choice", ["liblinear", "lbfgs", "newton-cholesky"]],
            "max_iter": [1000, "whole", [1, 1000000]],
            "tol": [0.0001, "number", [0.000000000001, 1]],
        },
        "xgboost": {
            "n_estimators": [64, "whole", [1, 100000]],
            "max_depth": [3, "whole", [1, 30]],
            "learning_rate": [0.08, "number", [0.000001, 1]],
            "subsample": [0.9, "number", [0.01, 1]],
            "colsample_bytree": [0.9, "number", [0.01, 1]],
            "min_child_weight": [1, "number", [0, 1000000]],
            "reg_lambda": [1, "number", [0, 1000000]],
        },
        "mlp": {
            "hidden_units": [64, "whole", [1, 4096]],
            "alpha": [0.0001, "number", [0, 1000]],
            "learning_rate_init": [0.001, "number", [0.000000001, 1]],
            "batch_size": [200, "whole", [1, 1000000]],
            "tol": [0.0001, "number", [0, 1]],
            "n_iter_no_change": [10, "whole", [1, 100000]],
            "max_iter": [2000, "whole", [1, 1000000]],
        },
    }) }}
{% endmacro %}

{# What sitecover_paper sets, besides the Python rules. #}
{% macro paper_defaults() %}
    {{ return({
        "predictors": ["lr", "xgboost", "mlp"],
        "alphas": [0.05, 0.1, 0.2],
        "odds_factors": [0.25, 1, 4],
        "comparisons": 6,
        "matched_stays": 2000,
        "examples": true,
        "keep_stay": "random",
    }) }}
{% endmacro %}

{# Defaults that follow from other variables. `setting` lists those that do so with no source and no sitecover_paper.
   python_models/_models.yml, which cannot call macros, repeats the ones
   that switch a Python model on. #}
{% macro implied_default(name, default) %}
    {% if name == "source" %}
        {{ return("demo" if project_name == "sitecover" and var("sitecover_stays", none) is none else none) }}
    {% elif name == "predictors" and (sitecover.setting("risk_columns") or not sitecover.is_studying()) %}
        {{ return([]) }}
    {% elif name == "intervals" %}
        {{ return(sitecover.is_studying() and (sitecover.setting("predictors") | length > 0 or sitecover.setting("paper"))) }}
    {% elif name in sitecover.paper_defaults() and sitecover.setting("paper") %}
        {{ return(sitecover.paper_defaults()[name]) }}
    {% elif name == "event_at" and sitecover.setting("events") %} {{ return(none) }}
    {% elif name == "new_stays" and not sitecover.is_applying() %} {{ return(none) }}
    {% elif name == "keep_stay" and sitecover.setting("admitted_at") %}
        {{ return(sitecover.source_defaults().get(name, "first")) }}
    {% endif %}
    {{ return(sitecover.source_defaults().get(name, default)) }}
{% endmacro %}
