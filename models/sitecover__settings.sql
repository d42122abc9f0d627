-- One row: the settings of this build. Python models cannot read variables, so they read this.
{{ config(enabled=sitecover.is_configured(), meta={"sitecover_variables": sitecover.variables_hash()}) }}
{% set settings = sitecover.all_settings() %}
{% do sitecover.require_same_model(this, may_warn=true) %}
select
    '0.3.0' as sitecover_version,
    {{ sitecover.literal(dbt_version) }} as dbt_version,
    1 as format_version,
    {{ sitecover.literal(settings.source or "own data") }} as source,
    {{ settings.simulated or settings.source == "demo" }} as is_simulated,
    {{ flags.FULL_REFRESH is true }} as is_full_refresh,
    {{ sitecover.literal(tojson(settings)) }} as settings,
    {{ sitecover.build_time() }} as built_at
