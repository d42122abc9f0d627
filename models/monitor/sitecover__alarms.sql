-- A row an applied calibrator, site, month and alarm, with its likely cause. The site is null for all sites together.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    tests as (
        select name, version, site_id, month, kind, series, sign, has_alarm
        from {{ ref("int_sitecover__monitor_tests") }}
        union all
        select
            name, version, site_id, month, 'missingness' as kind, measurement as series, measurement as sign, has_alarm
        from {{ ref("sitecover__monitor_missingness") }}
    ),
    aged as (
        select *, row_number() over (partition by name, version, site_id, kind, series order by month desc) as age
        from tests
    )
select name, version, nullif(site_id, '') as site_id, month, kind, sign, message, bool_or(age <= 3) as is_live
from aged
inner join ({{ sitecover.alarm_signs() }}) as signs using (kind, sign)
where has_alarm
group by name, version, site_id, month, kind, sign, message
