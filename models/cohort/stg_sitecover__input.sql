-- A row a stay, as given or as put together from records. Nothing after it touches the hospital's tables.
{{ config(enabled=sitecover.is_studying(), materialized=sitecover.input_materialization()) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% do sitecover.all_settings() %}
{% do sitecover.stop_on_errors(ref("int_sitecover__record_findings")) if sitecover.has_records() %}
{% set is_given = sitecover.setting %}
{% set records = {
    "is_new": false,
    "follow_up": ref("int_sitecover__follow_up"),
    "events": is_given("events") and ref("stg_sitecover__events"),
    "scores": is_given("scored_at") and ref("stg_sitecover__scores" if is_given("scores") else "stg_sitecover__given_stays"),
    "stay_scores": is_given("scored_at") and ref("int_sitecover__stay_scores"),
    "readings": is_given("readings") and ref("stg_sitecover__readings"),
    "stay_readings": is_given("readings") and ref("int_sitecover__stay_readings"),
} if sitecover.has_records() else {} %}
{% if sitecover.is_tidying() %}
    {{ sitecover.tidy_stays(ref("stg_sitecover__given_stays"), records, sitecover.setting("risk_columns")) }}
{% else %} select * from {{ sitecover.given_stays() }}
{% endif %}
