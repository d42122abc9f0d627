{# The columns of int_sitecover__calibrator_store; docs/formats.md says what each part holds. Users keep these rows for
   good: a later format may add columns and parts, and must still read these. #}
{% macro store_columns() %}
    {{ return({
        "name": "string", "version": "int", "format_version": "int", "part": "string",
        "predictor": "string", "rule": "string", "alpha": "double", "odds_factor": "double", "assignment": "int",
        "measurement": "string", "random_measurement": "string", "clinical_measurement": "string",
        "lower_tercile": "double", "median_risk": "double", "upper_tercile": "double",
        "frozen_at": "timestamp", "invocation_id": "string", "sitecover_version": "string", "is_simulated": "boolean",
        "settings": "string", "fit": "string",
        "stratum": "int", "label": "int", "cell": "string", "n": "bigint", "rank": "bigint", "threshold": "double",
        "column_name": "string", "is_category": "boolean", "is_required": "boolean", "is_measurement": "boolean",
        "site_id": "string", "n_missing": "bigint", "stay_id": "string", "role": "string",
        "calibrate_on": "string", "risk_band": "int", "group_number": "int", "level": "string",
        "patient_id": "string", "risk": "double", "memberships": "string",
    }) }}
{% endmacro %}

{% macro store_format() %} {{ return(2) }} {% endmacro %}

{# The store's select list: the `given` columns, the SQL in `values`, and null in the rest. #}
{% macro store_row(given, values={}) %}
    {% for name, type in sitecover.store_columns().items() %}
        cast(
            {{ values.get(name, name if name in given else "null") }} as {{ type }}
        ) as {{ name }}{{ "," if not loop.last }}
    {% endfor %}
{% endmacro %}

{# The stored rows `where` a condition holds. The table may date from format 1, which has fewer columns, and spells an id
   as its type did. #}
{% macro stored_rows(where) %}
    {% set store, ids = ref("int_sitecover__calibrator_store"), {} %}
    {% for name in ["site_id", "stay_id"] %}
        {% do ids.update({name: sitecover.as_id({"sql": name, "type": "text"})}) %}
    {% endfor %}
    {{ return("(select " ~ sitecover.store_row(sitecover.describe(store), ids) ~ " from " ~ store ~ " where " ~ where ~ ")") }}
{% endmacro %}

{# Adds the columns that an older store lacks. on_schema_change would do it, but a user's config overrides that. #}
{% macro widen_store(store) %}
    {% set present = sitecover.describe(store) %}
    {% for name, type in sitecover.store_columns().items() if name not in present %}
        {% do run_query("alter table " ~ store ~ " add column " ~ name ~ " " ~ type) %}
    {% endfor %}
{% endmacro %}
