{# In each state, a high quantile of the calibration sites' own thresholds. #}
{% macro rule_new_site() %}
    {{ return({"cell": "state", "thresholds": "int_sitecover__new_site_thresholds", "is_by_state": true}) }}
{% endmacro %}
