-- The stored rows of the calibrators in sitecover_apply, with today's columns whatever their format.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
{% set store = ref("int_sitecover__calibrator_store") %}
{% do sitecover.require_stored(sitecover.applied_versions(), store) %}
select {{ sitecover.stored_columns(store) }}
from {{ store.include(database=false) }}
where {{ sitecover.is_applied() }}
