{% macro rule_random_measurement() %}
    {{ return({
        "description": "A control: thresholds by whether a randomly drawn measurement is missing.",
        "guarantee": "Each state of that measurement.",
        "needs": "An eligible measurement, and enough stays in each state.",
        "groups": "random",
    }) }}
{% endmacro %}
