-- A row a site and month of admission, over the new stays that have a set and that the calibrator has not seen.
-- Coverage counts known outcomes alone, so it is provisional while any are pending.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    months as (
        select
            name,
            version,
            alpha,
            site_id,
            month,
            count(*) as n,
            count(outcome) as n_labelled,
            {{ sitecover.tally("outcome") }} as n_events,
            {{ sitecover.tally(1, "not is_covered") }} as n_misses,
            {{ sitecover.tally(1, "threshold_source <> 'frozen'") }} as n_local,
            avg(cast(is_covered as int)) as coverage,
            avg(case when outcome = 1 then cast(is_covered as int) end) as coverage_1,
            avg(cast(includes_0 as int) + cast(includes_1 as int)) as set_size,
            avg(cast(prediction_set = 'empty' as int)) as share_empty,
            avg(cast(prediction_set = 'both labels' as int)) as share_both,
            avg(cast(is_missing as int)) as missing_share
        from {{ ref("sitecover__applied_sets") }}
        inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
        where not is_seen and risk is not null and site_id is not null and month is not null
        group by name, version, alpha, site_id, month
    ),
    judged as ({{ sitecover.coverage_alarms("months", ["name", "version"]) }}),
    moved as (
        select site_id, month, bool_or(has_alarm) as has_moved
        from {{ ref("sitecover__monitor_missingness") }}
        group by site_id, month
    )
select
    name,
    version,
    alpha,
    site_id,
    month,
    n,
    n - n_labelled as n_pending,
    n_labelled,
    n_events,
    n_labelled - n_misses as n_covered,
    coverage,
    {{ sitecover.wilson("coverage", "n_labelled", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n_labelled", 1) }} as coverage_upper,
    coverage_1,
    set_size,
    share_empty,
    share_both,
    missing_share,
    n_local,
    evidence,
    alarm_at,
    has_alarm as has_coverage_alarm,
    coalesce(has_moved, false) as has_missingness_alarm
from judged
left join moved using (site_id, month)
