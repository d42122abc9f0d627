{# The applied calibrator, and the new stays' columns that it reads: `roles`, `risk` if it is supplied, and `features`,
   numbered as x_<index>. A required column that is absent is an error, since absence would pass for missingness. #}
{% macro new_columns() %}
    {% set columns = sitecover.describe(ref("stg_sitecover__new_input")) %}
    {% set header, inputs = sitecover.applied_part("calibrator"), sitecover.applied_part("column") %}
    {% set result = {"roles": {}, "features": [], "indices": {}, "codes": []} %}
    {% for role in ["stay_id", "site", "outcome", "admitted_at", "outcome_at"] if sitecover.setting(role) %}
        {% do result.roles.update({role: sitecover.column_named(columns, sitecover.setting(role), "sitecover_" ~ role)}) %}
    {% endfor %}
    {% if not columns %} {{ return(result) }} {% endif %}

    {% set found = run_query(
        "select format_version, predictor, fit is not null as is_fitted, settings, measurement, random_measurement, clinical_measurement from "
        ~ header ~ " as header"
    ).rows %}
    {% set title = "the calibrator " ~ sitecover.setting("apply").name ~ " version " ~ sitecover.setting("apply").version %}
    {% if not found %}
        {% do sitecover.fail("sitecover_apply names " ~ title ~ ", which has not been frozen. See sitecover__calibrators.") %}
    {% endif %}
    {% set calibrator = found[0] %}
    {% if calibrator.format_version > 1 %}
        {% do sitecover.fail(title ~ " has format " ~ calibrator.format_version ~ ", which needs a newer sitecover.") %}
    {% elif calibrator.is_fitted and not sitecover.setting("predictors") %}
        {% do sitecover.fail(title ~ " holds a fitted predictor, which needs a Python model. Set sitecover_predictors.") %}
    {% elif not calibrator.is_fitted %}
        {% do result.update({"risk": sitecover.column_named(columns, calibrator.predictor, title)}) %}
    {% endif %}
    {% set frozen = fromjson(calibrator.settings) %}
    {% if frozen.get("event") != sitecover.setting("event") %}
        {% do sitecover.fail(title ~ " was frozen with sitecover_event " ~ tojson(frozen.get("event")) ~ ". Keep that, or outcomes could be read the other way.") %}
    {% endif %}
    {% do result.update({"codes": frozen.missing_codes}) %}

    {% for input in run_query("select column_name, is_category, is_required, is_measurement from " ~ inputs ~ " as inputs order by 1")
        if input.is_required or input.column_name | lower in columns %}
        {% set column = sitecover.column_named(columns, input.column_name, title) %}
        {% if column.type not in (["text"] if input.is_category else ["number", "boolean"]) %}
            {% do sitecover.fail(title ~ " reads " ~ column.name ~ " as " ~ ("text" if input.is_category else "a number") ~ ". Cast it in the new stays.") %}
        {% endif %}
        {% do result.features.append(dict(column, name=input.column_name, index=loop.index, is_measurement=input.is_measurement)) %}
        {% for grouping in ["measurement", "random_measurement", "clinical_measurement"] if calibrator[grouping] == input.column_name %}
            {% do result.indices.update({grouping: result.features | length}) %}
        {% endfor %}
    {% endfor %}
    {{ return(result) }}
{% endmacro %}
