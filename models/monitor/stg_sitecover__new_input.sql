-- A row a new stay, as given or as put together from records. Nothing after it touches the hospital's tables.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized=sitecover.input_materialization()) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% do sitecover.stop_on_errors(ref("int_sitecover__new_record_findings")) if sitecover.has_records() %}
{% set is_given = sitecover.setting %}
{% set records = {
    "is_new": true,
    "follow_up": ref("int_sitecover__new_follow_up"),
    "events": is_given("events") and ref("stg_sitecover__events"),
    "scores": is_given("scored_at") and ref("stg_sitecover__scores" if is_given("scores") else "stg_sitecover__given_new_stays"),
    "stay_scores": is_given("scored_at") and ref("int_sitecover__new_stay_scores"),
    "readings": is_given("readings") and ref("stg_sitecover__readings"),
    "stay_readings": is_given("readings") and ref("int_sitecover__new_stay_readings"),
} if sitecover.has_records() else {} %}
{% if sitecover.is_tidying() %}
    {{ sitecover.tidy_stays(ref("stg_sitecover__given_new_stays"), records, sitecover.applied_risks(ref("int_sitecover__applied_rows"))) }}
{% else %} select * from {{ sitecover.relation_setting("new_stays") if sitecover.setting("new_stays") }}
{% endif %}
