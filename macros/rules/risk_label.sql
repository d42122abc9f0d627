{% macro rule_risk_label() %}
    {{ return({
        "description": "Thresholds by third of predicted risk and by outcome.",
        "guarantee": "Each outcome in each third of risk.",
        "needs": "Enough deaths in each third, even the lowest.",
        "by": ["risk_tercile", "label"],
    }) }}
{% endmacro %}
