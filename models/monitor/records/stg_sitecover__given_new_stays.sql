-- The new stays as given, where records or a site's name are still to be added.
{{ config(enabled=sitecover.is_applying() and sitecover.is_tidying(), tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
select *
from {{ sitecover.relation_setting("new_stays") if sitecover.setting("new_stays") }}
