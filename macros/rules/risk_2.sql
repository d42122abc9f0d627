{% macro rule_risk_2() %}
    {{ return({
        "description": "A threshold for each half of predicted risk.",
        "guarantee": "Each half of risk.",
        "needs": "Enough stays in each half.",
        "by": ["risk_half"],
    }) }}
{% endmacro %}
