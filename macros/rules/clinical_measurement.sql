{% macro rule_clinical_measurement() %}
    {{ return({
        "description": "A control: thresholds by whether the prespecified measurement is missing.",
        "guarantee": "Each state of that measurement.",
        "needs": "A prespecified measurement, and enough stays in each state.",
        "groups": "clinical",
        "requires": "clinical_measurement",
    }) }}
{% endmacro %}
