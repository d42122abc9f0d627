-- The new stays as given. Nothing else in the monitor touches the hospital's tables.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
-- depends_on: {{ ref("sitecover__settings") }}
select *
from {{ sitecover.relation_setting("new_stays") if sitecover.setting("new_stays") }}
