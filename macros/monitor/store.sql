{# Format 1 of int_sitecover__calibrator_store; docs/formats.md says what each part holds. Users keep these rows for
   good: a later format may add columns and parts, and must still read these. #}
{% macro store_columns() %}
    {{ return({
        "predictor": "string", "rule": "string", "alpha": "double", "odds_factor": "double", "assignment": "int",
        "measurement": "string", "random_measurement": "string", "clinical_measurement": "string",
        "lower_tercile": "double", "median_risk": "double", "upper_tercile": "double",
        "frozen_at": "timestamp", "invocation_id": "string", "sitecover_version": "string", "is_simulated": "boolean",
        "settings": "string", "fit": "string",
        "stratum": "int", "label": "int", "cell": "string", "n": "bigint", "rank": "bigint", "threshold": "double",
        "column_name": "string", "is_category": "boolean", "is_required": "boolean", "is_measurement": "boolean",
        "site_id": "string", "n_missing": "bigint", "stay_id": "string", "role": "string",
    }) }}
{% endmacro %}

{# The select list of one part: the `given` columns, and null in the rest. #}
{% macro store_part(part, given) %}
    '{{ part }}' as part
    {% for name, type in sitecover.store_columns().items() %}
        , cast({{ name if name in given else "null" }} as {{ type }}) as {{ name }}
    {% endfor %}
{% endmacro %}

{# Whether this build should freeze. A version that exists is left alone, and may not be asked for with other settings. #}
{% macro is_freezing(freeze, store, is_key) %}
    {% if not sitecover.is_running() %} {{ return(true) }} {% endif %}
    {% set title = freeze.name ~ " version " ~ freeze.version %}
    {% for (is_same,) in (run_query("select " ~ is_key ~ " from " ~ store ~ " where part = 'calibrator' and " ~ sitecover.is_version(freeze)) if store else []) %}
        {% if not is_same %}
            {% do sitecover.fail(title ~ " is already frozen with other settings, and never changes. Give sitecover_freeze a new version.") %}
        {% endif %}
        {% do log("sitecover: " ~ title ~ " is already frozen, and stays as it was.", info=true) %}
        {{ return(false) }}
    {% endfor %}
    {% if not run_query("select 1 from " ~ ref("sitecover__thresholds") ~ " where " ~ is_key ~ " limit 1").rows %}
        {% do sitecover.fail(
            "sitecover_freeze asks for " ~ tojson(freeze) ~ ", which sitecover__thresholds does not hold. "
            ~ "Check its alpha, odds_factor and assignment, and that a measurement was selected there."
        ) %}
    {% endif %}
    {% do sitecover.stop_on_errors(ref("sitecover__findings")) %}
    {{ return(true) }}
{% endmacro %}
