{% macro rule_risk_3() %}
    {{ return({
        "description": "A threshold for each third of predicted risk.",
        "guarantee": "Each third of risk.",
        "needs": "Enough stays in each third.",
        "by": ["risk_tercile"],
    }) }}
{% endmacro %}
