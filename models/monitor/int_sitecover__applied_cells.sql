-- A row an applied calibrator, risk band, label and group: the cell that holds them, and its threshold.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    thresholds as (select * from {{ ref("int_sitecover__applied_rows") }} where part = 'threshold'),
    -- A rule of format 1 reads one measurement at most, so the strata in which all three states agree say everything.
    strata as (
        select name, version, stratum, label, cell, threshold, stratum % 2 as bit
        from thresholds
        where format_version = 1 and stratum % 8 in (0, 7)
    ),
    headers as (
        select name, version, coalesce(random_measurement, clinical_measurement, measurement) as column_name
        from {{ ref("int_sitecover__applied_rows") }}
        where part = 'calibrator'
    )
select name, version, risk_band, label, group_number, column_name, is_measurement, level, cell, threshold
from thresholds
where format_version > 1
union all
select
    name,
    version,
    risk_band,
    label,
    bit + 1 as group_number,
    column_name,
    column_name is not null as is_measurement,
    case when column_name is null then null when bit = 1 then 'missing' else 'observed' end as level,
    cell,
    threshold
from strata
inner join headers using (name, version)
inner join {{ sitecover.risk_bands() }} on stratum - stratum % 8 = 8 * (risk_half - 1) + 16 * (risk_tercile - 1)
where column_name is not null or bit = 0
