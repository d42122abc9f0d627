-- A row a stay, as given or as put together from records. Nothing after it touches the hospital's tables.
{{ config(enabled=sitecover.is_studying(), materialized=sitecover.input_materialization()) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% do sitecover.all_settings() %}
{% do sitecover.stop_on_errors(ref("int_sitecover__record_findings")) if sitecover.has_records() %}
{% if sitecover.is_tidying() %}
    {{ sitecover.tidy_stays(ref("stg_sitecover__given_stays"), sitecover.record_relations(is_new=false), sitecover.setting("risk_columns")) }}
{% else %} select * from {{ sitecover.given_stays() }}
{% endif %}
