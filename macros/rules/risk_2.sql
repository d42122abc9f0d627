{# One threshold for each half of predicted risk. #}
{% macro rule_risk_2() %} {{ return({"cell": "risk_half"}) }} {% endmacro %}
