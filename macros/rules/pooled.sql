{% macro rule_pooled() %}
    {{ return({
        "description": "One threshold for all patients.",
        "guarantee": "All stays together.",
        "needs": "1 / alpha - 1 calibration stays, which is nine at a 90% target.",
    }) }}
{% endmacro %}
