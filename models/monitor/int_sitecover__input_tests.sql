-- A row an applied calibrator, site, month and test of an input's missingness or values.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set by = "name, version" %}
with
    measurements as (select * from {{ ref("int_sitecover__monitor_inputs") }} where is_measurement),
    shares as (
        {{ sitecover.missingness_shares("measurements", by) }}
        union all
        {{ sitecover.input_shares(ref("int_sitecover__monitor_inputs"), by) }}
    )
select *, case kind when 'input' then regexp_replace(series, ' limit$', '') else series end as sign
from ({{ sitecover.share_alarms("shares", by) }}) as tests
