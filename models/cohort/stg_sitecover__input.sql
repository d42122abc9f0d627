-- A row a stay, as given or as put together from records. Nothing after it touches the hospital's tables.
{{ config(enabled=sitecover.is_studying(), materialized=sitecover.input_materialization()) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% do sitecover.all_settings() %}
{% do sitecover.stop_on_errors(ref("int_sitecover__record_findings")) if sitecover.has_records() %}

{% if sitecover.is_tidying() %}
    {{ sitecover.tidy_stays(sitecover.records(["events", "follow_up", "scores", "risks", "stay_scores", "stay_readings"])) }}
{% else %} select * from {{ sitecover.given_stays() }}
{% endif %}
