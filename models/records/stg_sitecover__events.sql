-- The events as given. The study and the monitor share them.
{{ config(enabled=sitecover.is_configured() and sitecover.setting("events") is not none, tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
select *
from {{ sitecover.relation_setting("events") if sitecover.setting("events") }}
