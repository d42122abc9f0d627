{% macro rule_missingness() %}
    {{ return({
        "description": "One threshold for patients with the selected measurement, and one for those without.",
        "guarantee": "Each state of the selected measurement.",
        "needs": "An eligible measurement, and enough stays in each state.",
        "groups": "selected",
    }) }}
{% endmacro %}
