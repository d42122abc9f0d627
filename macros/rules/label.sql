{% macro rule_label() %}
    {{ return({
        "description": "One threshold for survival and one for death.",
        "guarantee": "Survivors and deaths apart.",
        "needs": "Enough stays with each outcome.",
        "by": ["label"],
    }) }}
{% endmacro %}
