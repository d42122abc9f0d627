{% macro rule_panel_risk() %}
    {{ return({
        "description": "In each third of predicted risk, the largest threshold among the patient's groups and measurement states.",
        "guarantee": "Every patient group and both states of every eligible measurement, all at once and in each third of risk.",
        "needs": "Enough stays of every group in each third.",
        "is_cautious": true,
        "by": ["risk_tercile"],
        "groups": "panel",
        "is_default": sitecover.setting("source") == "demo" or sitecover.setting("groups"),
    }) }}
{% endmacro %}
