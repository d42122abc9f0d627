-- The stored rows of the calibrators in sitecover_apply, with today's columns whatever their format.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set store = ref("int_sitecover__calibrator_store") %}
{% for version in (sitecover.applied_versions() if sitecover.is_running() else [])
        if not run_query("select 1 from " ~ store ~ " where part = 'calibrator' and " ~ sitecover.is_version(version)).rows %}
    {% do sitecover.fail(
            "sitecover_apply names the calibrator " ~ version.name ~ " version " ~ version.version ~ ", which this warehouse does not hold. "
            ~ ("It holds those in sitecover__calibrators." if run_query("select 1 from " ~ store ~ " limit 1").rows else "It has no calibrator at all.")
            ~ " Freeze one with sitecover_freeze, or bring one with `sitecover import`."
        ) %}
{% endfor %}
select {{ sitecover.stored_columns(store) }}
from {{ store.include(database=false) }}
where {{ sitecover.is_applied() }}
