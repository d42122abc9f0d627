{% macro rule_risk_missingness() %}
    {{ return({
        "description": "Thresholds by third of predicted risk and by the selected measurement.",
        "guarantee": "Each third of risk in each state, and so each state.",
        "needs": "An eligible measurement, and enough stays in each third and state.",
        "by": ["risk_tercile"],
        "groups": "selected",
    }) }}
{% endmacro %}
