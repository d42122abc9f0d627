{# A relation's columns by lower-case name: {name, sql, type, dtype}, where type is number, boolean, text or other. #}
{% macro describe(relation) %}
    {{ return(sitecover.described(adapter.get_columns_in_relation(relation) if execute else [])) }}
{% endmacro %}

{% macro described(listed) %}
    {% set columns = {} %}
    {% for column in listed %}
        {% set dtype = column.dtype | lower | replace("double precision", "double") | replace("numeric", "decimal") | replace("character varying", "varchar") %}
        {% if modules.re.fullmatch("u?(tiny|small|big|huge)?int(eger)?|float|real|double|decimal(\\([0-9, ]*\\))?", dtype) %}
            {% set type = "number" %}
        {% elif modules.re.fullmatch("(varchar|char|character|string|text|enum)(\\(.*\\))?", dtype, modules.re.S) %}
            {% set type = "text" %}
        {% else %} {% set type = "boolean" if dtype == "boolean" else "other" %}
        {% endif %}
        {% do columns.update({
            column.name | lower: {"name": column.name, "sql": sitecover.identifier(column.name), "type": type, "dtype": dtype}
        }) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}

{# The described column called `name`, or an error that says who asked for it. #}
{% macro column_named(columns, name, asked_by, table="stays") %}
    {% if columns and name | lower not in columns %}
        {% do sitecover.fail(
            asked_by ~ " names the column " ~ name ~ ", which is missing from the " ~ table ~ ". "
            ~ sitecover.suggestion(name, columns.values() | map(attribute="name")) ~ "Their columns are: "
            ~ columns.values() | map(attribute="name") | join(", ") | truncate(600)
        ) %}
    {% endif %}
    {{ return(columns.get(name | lower, {"name": name, "sql": sitecover.identifier(name), "type": "text"})) }}
{% endmacro %}

{# A model's column by a name that dbt may have quoted. #}
{% macro column_of(model, name) %}
    {% set columns = sitecover.describe(model) %}
    {{ return(sitecover.column_named(columns, name if name | lower in columns else name.strip('"`'), "the test")) }}
{% endmacro %}

{# The input's columns by what they are for: `roles` (by variable), `risks`, `groups`, `features`, `excluded` and `unused`.
   Features are numbered in name order, and past staging a feature is x_<index>, so no user's name reaches later SQL. #}
{% macro input_columns(stays) %}
    {% set columns = sitecover.describe(stays) %}
    {% set source = sitecover.source_defaults() %}
    {% set result = {"roles": {}, "risks": [], "features": [], "unused": [], "excluded": []} %}
    {% set taken = {} %}

    {% for role in ["stay_id", "site", "outcome", "patient_id", "admitted_at"] if sitecover.setting(role) %}
        {% set column = sitecover.column_named(columns, sitecover.setting(role), "sitecover_" ~ role) %}
        {% do result.roles.update({role: column}) %}
        {% do sitecover.claim(taken, column, "sitecover_" ~ role, may_share=role == "patient_id") %}
    {% endfor %}
    {% for name in sitecover.setting("risk_columns") %}
        {% set column = sitecover.column_named(columns, name, "sitecover_risk_columns") %}
        {% do result.risks.append(column) %}
        {% do sitecover.claim(taken, column, "sitecover_risk_columns") %}
    {% endfor %}
    {% for name in sitecover.setting("exclude") %}
        {% do taken.setdefault(sitecover.column_named(columns, name, "sitecover_exclude").name, "sitecover_exclude") %}
    {% endfor %}
    {% if (sitecover.setting("outcome_at") or "") | lower in columns %}
        {% do taken.setdefault(columns[sitecover.setting("outcome_at") | lower].name, "sitecover_outcome_at") %}
    {% endif %}
    {% for name in source.get("never_predictors", []) + (["exclusion"] if source else []) + ["sitecover_is_pending"] %}
        {% do taken.setdefault(name, "the built-in cohort") %}
    {% endfor %}

    {% do result.update({"groups": sitecover.group_columns(sitecover.setting("groups"), columns, sitecover.setting("missing_codes"))}) %}
    {% for role in ["outcome", "outcome_at"] %}
        {% for group in result.groups if group.name | lower == (sitecover.setting(role) or "") | lower %}
            {% do sitecover.fail(
                "sitecover_groups and sitecover_" ~ role ~ " both name " ~ group.name ~ ". A group must be known before the outcome is."
            ) %}
        {% endfor %}
    {% endfor %}

    {% set listed = {} %}
    {% for variable in ["measurements", "site_descriptors", "clinical_measurement"] %}
        {% set value = sitecover.setting(variable) or [] %}
        {% do listed.update({variable: []}) %}
        {% for name in ([value] if value is string else value) %}
            {% set column = sitecover.column_named(columns, name, "sitecover_" ~ variable) %}
            {% if column.name in taken or column.type == "other" %}
                {% do sitecover.fail(
                    "sitecover_" ~ variable ~ " names " ~ name ~ ", which is not a predictor: "
                    ~ (taken[column.name] ~ " takes it." if column.name in taken else "it is not a number or text.")
                ) %}
            {% endif %}
            {% do listed[variable].append(column.name) %}
        {% endfor %}
    {% endfor %}

    {% for column in columns.values() if taken.get(column.name) == "sitecover_exclude" %}
        {% do result.excluded.append(column) %}
    {% endfor %}
    {% set has_list = sitecover.setting("measurements") is not none %}
    {% for _, column in columns | dictsort if column.name not in taken %}
        {% if column.type == "other" %} {% do result.unused.append(column) %}
        {% else %}
            {% set is_default = column.type == "number" and column.name not in listed.site_descriptors
                and modules.re.fullmatch(source.get("measurement_pattern", ".*"), column.name) is not none %}
            {% do column.update({
                "index": result.features | length + 1,
                "is_candidate": column.name in listed.measurements if has_list else is_default,
                "is_clinical": column.name in listed.clinical_measurement,
            }) %}
            {% do result.features.append(column) %}
        {% endif %}
    {% endfor %}
    {% if result.features | length > 2000 %}
        {% do sitecover.fail(
            "the stays have " ~ result.features | length ~ " predictor columns, and the limit is 2,000. "
            ~ "Leave some out with sitecover_exclude."
        ) %}
    {% endif %}
    {{ return(result) }}
{% endmacro %}

{% macro claim(taken, column, variable, may_share=false) %}
    {% if column.name in taken and not (may_share and taken[column.name] == "sitecover_stay_id") %}
        {% do sitecover.fail(variable ~ " and " ~ taken[column.name] ~ " both name " ~ column.name ~ ".") %}
    {% endif %}
    {% do taken.setdefault(column.name, variable) %}
{% endmacro %}

{# The columns whose values are checked on a sample: the features, and excluded ones that are named like a stay's id.
   Each has its `place` in an `array` of stg_sitecover__stays, and its `alias` in int_sitecover__sampled_stays. #}
{% macro sampled_columns(columns) %}
    {% set found = [] %}
    {% for column in columns.features + sitecover.named_like_ids(columns.excluded, "stay") %}
        {% set array = "texts" if column.type == "text" else "numbers" %}
        {% do found.append(dict(column, array=array, place=found | selectattr("array", "eq", array) | list | length + 1, alias="x_" ~ loop.index)) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}
