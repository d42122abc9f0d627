{% macro rule_panel_label() %}
    {{ return({
        "description": "For each outcome, the largest threshold among the patient's groups and measurement states.",
        "guarantee": "Each outcome in every patient group and in both states of every eligible measurement, all at once.",
        "needs": "Enough stays with each outcome in every group.",
        "is_cautious": true,
        "by": ["label"],
        "groups": "panel",
        "is_default": sitecover.setting("source") == "demo" or sitecover.setting("groups"),
    }) }}
{% endmacro %}
