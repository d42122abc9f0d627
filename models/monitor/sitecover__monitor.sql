-- A row an applied calibrator, site and month of admission, over the new stays that the calibrator has not seen.
-- Coverage counts known outcomes alone, so it is provisional while any are pending.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set ratio = sitecover.ratio %}
with
    months as (
        select *, {{ ratio("n_labelled - n_misses", "n_labelled") }} as coverage
        from {{ ref("int_sitecover__monitor_counts") }}
    ),

    moved as (
        select name, version, site_id, month, bool_or(has_alarm) as has_moved
        from {{ ref("sitecover__monitor_missingness") }}
        group by name, version, site_id, month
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
    {{ ratio("n_events - n_missed_events", "n_events") }} as coverage_1,
    {{ ratio("n + n_both - n_empty", "n") }} as set_size,
    {{ ratio("n_empty", "n") }} as share_empty,
    {{ ratio("n_both", "n") }} as share_both,
    {{ ratio("n_missing", "n") }} as missing_share,
    n_local,
    evidence,
    alarm_at,
    has_coverage_alarm,
    coalesce(has_moved, false) as has_missingness_alarm,
    has_risk_alarm,
    has_event_coverage_alarm,
    has_outcome_alarm,
    n_unscored,
    {{ ratio("n_high", "n") }} as share_top_third,
    has_calibration_alarm
from months
inner join {{ ref("int_sitecover__alarm_flags") }} using (name, version, site_id, month)
left join moved using (name, version, site_id, month)
