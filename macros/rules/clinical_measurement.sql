{# A control: one threshold for each state of the prespecified measurement. #}
{% macro rule_clinical_measurement() %}
    {{ return({"cell": "clinical_state", "needs": "clinical_measurement"}) }}
{% endmacro %}
