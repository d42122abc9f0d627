{# The columns of int_sitecover__calibrator_store; docs/reference/formats.md says what each part holds. Users keep these rows for
   good: a later format may add columns and parts, and must still read these. `sitecover import` reads this macro too. #}
{% macro store_columns() %}
    {% set text, double = "text", "double" %}
    {{ return({
        "name": text, "version": "int", "format_version": "int", "part": text,
        "predictor": text, "rule": text, "alpha": double, "odds_factor": double, "assignment": "int",
        "measurement": text, "random_measurement": text, "clinical_measurement": text,
        "lower_tercile": double, "median_risk": double, "upper_tercile": double,
        "frozen_at": "timestamp", "invocation_id": text, "sitecover_version": text, "is_simulated": "boolean",
        "settings": text, "fit": text,
        "stratum": "int", "label": "int", "cell": text, "n": "bigint", "rank": "bigint", "threshold": double,
        "column_name": text, "is_category": "boolean", "is_required": "boolean", "is_measurement": "boolean",
        "site_id": text, "n_missing": "bigint", "stay_id": text, "role": text,
        "calibrate_on": text, "risk_band": "int", "group_number": "int", "level": text,
        "patient_id": text, "risk": double, "memberships": text,
        "low": double, "high": double,
        "n_high": "bigint", "n_events": "bigint", "expected_events": double, "n_judged_events": "bigint", "n_judged_missed": "bigint",
        "scale": text, "intercept": double, "slope": double, "shift": double,
        "target": text, "target_value": double, "scope": text, "flag_rate": double, "sensitivity": double,
    }) }}
{% endmacro %}

{% macro store_types() %} {{ return({"text": dbt.type_string(), "double": sitecover.double_type()}) }} {% endmacro %}

{% macro store_format() %} {{ return(4) }} {% endmacro %}

{# The store's select list: the `given` columns, the SQL in `values`, and null in the rest. #}
{% macro store_row(given, values={}) %}
    {% set types = sitecover.store_types() %}
    {% for name, type in sitecover.store_columns().items() %}
        cast(
            {{ values.get(name, name if name in given else "null") }} as {{ types.get(type, type) }}
        ) as {{ name }}{{ "," if not loop.last }}
    {% endfor %}
{% endmacro %}

{# The select list that reads a store. It may date from format 1, which has fewer columns, and spells an id as its type did. #}
{% macro stored_columns(store) %}
    {% set ids = {} %}
    {% for name in ["site_id", "stay_id"] %}
        {% do ids.update({name: sitecover.as_id({"sql": name, "type": "text"})}) %}
    {% endfor %}
    {{ sitecover.store_row(sitecover.describe(store), ids) }}
{% endmacro %}

{# Adds the columns that an older store lacks. on_schema_change would do it, but a user's config overrides that. #}
{% macro widen_store(store) %}
    {% set present = sitecover.describe(store) %}
    {% for name, type in sitecover.store_columns().items() if name not in present %}
        {% do run_query("alter table " ~ store ~ " add column " ~ name ~ " " ~ sitecover.store_types().get(type, type)) %}
    {% endfor %}
{% endmacro %}

{# A project's own config overrides a package's. This stops the model before any that could lose its rows takes effect. #}
{% macro require_appending() %}
    {% set strategy = config.get("incremental_strategy") if execute %}
    {% if execute and (strategy not in [none, "append", "default", "merge", "delete+insert"] or config.get("unique_key")) %}
        {% do sitecover.fail(
            "this project gives " ~ this.identifier ~ " an incremental_strategy or a unique_key that could replace its rows. Nothing was changed. "
            ~ "In dbt_project.yml, set models: sitecover: monitor: {+incremental_strategy: append, +unique_key: null}."
        ) %}
    {% endif %}
{% endmacro %}

{# DuckDB and PostgreSQL build a refreshed table beside the old, so its rows can be carried over. Spark drops it first. #}
{% macro require_lasting(stored) %}
    {% do sitecover.require_appending() %}
    {% if execute and (config.get("materialized") != "incremental" or (stored and sitecover.engine().refreshes_in_place and not is_incremental())) %}
        {% do sitecover.fail(
            "this project would build " ~ this.identifier ~ " afresh, and frozen calibrators would be lost. Nothing was changed. In dbt_project.yml, "
            ~ "set models: sitecover: monitor: " ~ this.identifier ~ ": {+materialized: incremental, +full_refresh: false}."
        ) %}
    {% endif %}
{% endmacro %}
