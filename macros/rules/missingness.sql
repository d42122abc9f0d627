{# One threshold for each state of the selected measurement. #}
{% macro rule_missingness() %} {{ return({"cell": "state", "is_by_state": true}) }} {% endmacro %}
