{# One threshold for each third of predicted risk. #}
{% macro rule_risk_3() %} {{ return({"cell": "risk_tercile"}) }} {% endmacro %}
