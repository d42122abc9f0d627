{# A control: one threshold for each state of an eligible measurement drawn at random. #}
{% macro rule_random_measurement() %} {{ return({"cell": "random_state"}) }} {% endmacro %}
