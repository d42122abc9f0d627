-- The scores as given. The study and the monitor share them.
{{ config(enabled=sitecover.is_configured() and sitecover.setting("scores") is not none, tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
select *
from {{ sitecover.relation_setting("scores") if sitecover.setting("scores") }}
