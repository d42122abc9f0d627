-- One row: the settings of this build. Python models cannot read variables, so they read this.
{{ config(enabled=sitecover.is_configured()) }}
{% set settings = sitecover.all_settings() %}
select
    '0.2.0' as sitecover_version,
    {{ sitecover.literal(dbt_version) }} as dbt_version,
    1 as format_version,
    {{ sitecover.literal(settings.source or "own data") }} as source,
    {{ settings.simulated or settings.source == "demo" }} as is_simulated,
    {{ flags.FULL_REFRESH is true }} as is_full_refresh,
    {{ sitecover.literal(tojson(settings)) }} as settings
