{# One threshold for each candidate label. #}
{% macro rule_label() %} {{ return({"cell": "label"}) }} {% endmacro %}
