-- A row a new stay, as given or as put together from records. Nothing after it touches the hospital's tables.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized=sitecover.input_materialization()) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% do sitecover.stop_on_errors(ref("int_sitecover__new_record_findings")) if sitecover.has_records() %}

{% if sitecover.is_tidying() %}
    {{ sitecover.tidy_stays(sitecover.records(["events", "follow_up", "scores", "risks", "stay_scores", "stay_readings"], is_new=true)) }}
{% else %} select * from {{ sitecover.relation_setting("new_stays") if sitecover.setting("new_stays") }}
{% endif %}
