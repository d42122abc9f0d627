-- The stays as given. Nothing else in the study touches the hospital's tables.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
-- depends_on: {{ ref("sitecover__settings") }}
{% do sitecover.all_settings() %}
select *
from
    {{ sitecover.relation_setting("stays") if sitecover.setting("stays") else ref(sitecover.source_defaults().model) if sitecover.setting("source") }}
