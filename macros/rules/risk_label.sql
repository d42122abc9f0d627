{# One threshold for each third of predicted risk and candidate label. #}
{% macro rule_risk_label() %} {{ return({"cell": "risk_tercile || ', ' || label"}) }} {% endmacro %}
