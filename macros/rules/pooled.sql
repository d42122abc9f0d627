{# One threshold for every stay. #}
{% macro rule_pooled() %} {{ return({"cell": "'all'"}) }} {% endmacro %}
