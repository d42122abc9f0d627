{# sitecover_freeze with its defaults, or none. #}
{% macro freeze_settings() %}
    {% if not sitecover.setting("freeze") %} {{ return(none) }} {% endif %}
    {% set rules = sitecover.sql_rules() | rejectattr("needs_test_stays") | map(attribute="name") | list %}
    {% set predictors = sitecover.setting("predictors") + sitecover.setting("risk_columns") %}
    {{ return(sitecover.with_defaults("sitecover_freeze", sitecover.setting("freeze"), {
        "name": ["required", "text"],
        "version": ["required", "whole", [0, 2147483647]],
        "predictor": [predictors[0] if predictors | length == 1 else "required", "choice", predictors],
        "rule": ["required", "choice", rules],
        "alpha": [0.1, "number", [0.000001, 0.999999]],
        "odds_factor": [1, "number", [0.000001, 1000000]],
        "assignment": [1, "whole", [0, 2147483647]],
        "calibrate_on": ["assignment", "choice", ["assignment", "all_sites"]],
        "flag": [none, "mapping"],
    })) }}
{% endmacro %}

{% macro is_applying() %} {{ return(true if var("sitecover_apply", none) else false) }} {% endmacro %}

{% macro has_calibrators() %}
    {{ return(sitecover.is_applying() or sitecover.setting("freeze") | length > 0) }}
{% endmacro %}

{# The name and version of each calibrator in sitecover_apply. #}
{% macro applied_versions() %}
    {% set apply, versions = sitecover.setting("apply"), [] %}
    {% for given in ([apply] if apply and apply is mapping else apply) %}
        {% set version = sitecover.with_defaults("sitecover_apply", given, {
            "name": ["required", "text"], "version": ["required", "whole", [0, 2147483647]],
        }) %}
        {% if version in versions %}
            {% do sitecover.fail("sitecover_apply lists " ~ version.name ~ " version " ~ version.version ~ " twice.") %}
        {% endif %}
        {% do versions.append(version) %}
    {% endfor %}
    {{ return(versions) }}
{% endmacro %}

{% macro is_version(calibrator) %}
    {{ return("name = " ~ sitecover.literal(calibrator.name) ~ " and version = " ~ calibrator.version) }}
{% endmacro %}

{# SQL that is true on their rows. #}
{% macro is_applied() %}
    {% set conditions = [] %}
    {% for version in sitecover.applied_versions() %}
        {% do conditions.append(sitecover.is_version(version)) %}
    {% endfor %}
    {{ return("(" ~ (conditions or ["false"]) | join(" or ") ~ ")") }}
{% endmacro %}

{# The scales of the supplied scores that the applied `rows` read, by name. #}
{% macro applied_risks(rows) %}
    {% set query, found = "select distinct predictor, coalesce(scale, 'probability') from " ~ rows ~ " where part = 'calibrator' and fit is null order by 1", {} %}
    {% for name, scale in (run_query(query) if sitecover.is_running() else []) %}
        {% do found.update({name: sitecover.scale_of(name, scale)}) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# A column of sites, with each new name of sitecover_renamed_sites taken back to the oldest. #}
{% macro renamed_site(column) %}
    {% set renamed = {} %}
    {% for new, old in sitecover.setting("renamed_sites").items() %}
        {% do renamed.update({new | string: sitecover.checked("sitecover_renamed_sites." ~ new, old, [none, "scalar"]) | string}) %}
    {% endfor %}
    {% if not renamed %} {{ return(column) }} {% endif %}
    {% set branches = [] %}
    {% for new in renamed %}
        {% set names = [new] %}
        {% for _ in renamed %} {% do names.append(renamed[names[-1]]) if names[-1] in renamed %} {% endfor %}
        {% if names[-1] in renamed %}
            {% do sitecover.fail("sitecover_renamed_sites leads from " ~ new ~ " round in a circle.") %}
        {% endif %}
        {% do branches.append("when " ~ sitecover.literal(new) ~ " then " ~ sitecover.literal(names[-1])) %}
    {% endfor %}
    {% set id = sitecover.as_id(column) %}
    {{ return({"name": column.name, "type": "text", "sql": "case " ~ id ~ " " ~ branches | join(" ") ~ " else " ~ id ~ " end"}) }}
{% endmacro %}
