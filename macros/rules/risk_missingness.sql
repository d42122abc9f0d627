{# One threshold for each third of predicted risk and state of the selected measurement. #}
{% macro rule_risk_missingness() %}
    {{ return({"cell": "risk_tercile || ', ' || state", "is_by_state": true}) }}
{% endmacro %}
