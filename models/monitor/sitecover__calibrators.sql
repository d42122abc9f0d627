-- A row a frozen calibrator.
{{ config(enabled=sitecover.has_calibrators(), tags=["sitecover_monitor"]) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set store = ref("int_sitecover__calibrator_store") %}
with
    headers as (select {{ sitecover.stored_columns(store) }} from {{ store }} where part = 'calibrator'),
    sizes as (
        select
            name,
            version,
            {{ sitecover.tally(1, "role = 'calibrate'") }} as n_calibration,
            {{ sitecover.tally(1, "role <> 'test'") }} as n_seen
        from {{ store }}
        where part = 'stay'
        group by name, version
    )
select
    name,
    version,
    format_version,
    {{ sitecover.key() }},
    fit is not null as is_fitted,
    measurement,
    coalesce(random_measurement, clinical_measurement) as control_measurement,
    lower_tercile,
    median_risk,
    upper_tercile,
    n_calibration,
    n_seen,
    frozen_at,
    invocation_id,
    sitecover_version,
    is_simulated,
    settings,
    coalesce(calibrate_on, 'assignment') as calibrate_on,
    {{ sitecover.build_time() if sitecover.is_applying() else sitecover.kept_time() }} as built_at
from headers
left join sizes using (name, version)
