{# A rule in src/sitecover/rules. It gives each stay a cell and a baseline, and SQL calibrates what is left. #}
{% macro python_rule() %}
    {{ return({"is_python": true, "thresholds": "int_sitecover__learned_thresholds"}) }}
{% endmacro %}

{% macro has_python_rules() %}
    {{ return(sitecover.active_rules().values() | selectattr("is_python") | list | length > 0) }}
{% endmacro %}
