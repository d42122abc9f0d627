{# sitecover_freeze with its defaults, or none. #}
{% macro freeze_settings() %}
    {% if not sitecover.setting("freeze") %} {{ return(none) }} {% endif %}
    {% set rules = [] %}
    {% for name, rule in sitecover.active_rules().items() if rule.cell and not rule.needs_test_stays %}
        {% do rules.append(name) %}
    {% endfor %}
    {% set predictors = sitecover.setting("predictors") + sitecover.setting("risk_columns") %}
    {{ return(sitecover.with_defaults("sitecover_freeze", sitecover.setting("freeze"), {
        "name": ["required", "text"],
        "version": ["required", "whole", [0, 2147483647]],
        "predictor": [predictors[0] if predictors | length == 1 else "required", "choice", predictors],
        "rule": ["required", "choice", rules],
        "alpha": [0.1, "number", [0.000001, 0.999999]],
        "odds_factor": [1, "number", [0.000001, 1000000]],
        "assignment": [1, "whole", [0, 2147483647]],
    })) }}
{% endmacro %}

{% macro is_applying() %} {{ return(sitecover.setting("apply") | length > 0) }} {% endmacro %}

{% macro has_calibrators() %}
    {{ return(sitecover.is_applying() or sitecover.setting("freeze") | length > 0) }}
{% endmacro %}

{# SQL that is true on the rows of the calibrator that sitecover_apply names. #}
{% macro is_applied() %}
    {% set apply = sitecover.with_defaults("sitecover_apply", sitecover.setting("apply") or {"name": "none", "version": 0}, {
        "name": ["required", "text"], "version": ["required", "whole", [0, 2147483647]],
    }) %}
    {{ return(sitecover.is_version(apply)) }}
{% endmacro %}

{% macro is_version(calibrator) %}
    {{ return("name = " ~ sitecover.literal(calibrator.name) ~ " and version = " ~ calibrator.version) }}
{% endmacro %}

{# That calibrator's stored rows of one part. #}
{% macro applied_part(part) %}
    {{ return("(select * from " ~ ref("int_sitecover__calibrator_store") ~ " where part = '" ~ part ~ "' and " ~ sitecover.is_applied() ~ ")") }}
{% endmacro %}
