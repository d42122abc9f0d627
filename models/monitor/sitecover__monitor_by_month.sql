-- A row an applied calibrator and month of admission: sitecover__monitor over all sites, with the alarms of that whole.
-- It is the monitor's last table, so its `built_at` says when the latest whole build began.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
-- depends_on: {{ ref("sitecover__alarms") }}, {{ ref("sitecover__monitor") }}, {{ ref("sitecover__applied_sets") }}
-- depends_on: {{ ref("sitecover__monitor_performance") }}, {{ ref("sitecover__monitor_flags") }}
-- depends_on: {{ ref("sitecover__monitor_missingness") }}, {{ ref("int_sitecover__feed_findings") }}
with
    months as (
        select
            name,
            version,
            alpha,
            month,
            {{ sitecover.tally("n - n_labelled") }} as n_pending,
            {{ sitecover.tally("n_labelled") }} as n_labelled,
            {{ sitecover.tally("n_labelled - n_misses") }} as n_covered,
            {{ sitecover.ratio("sum(n_labelled - n_misses)", "sum(n_labelled)") }} as coverage,
            {{ sitecover.tally("n_events") }} as n_events,
            {{ sitecover.ratio("sum(n_events - n_missed_events)", "sum(n_events)") }} as coverage_1
        from {{ ref("int_sitecover__monitor_counts") }}
        group by name, version, alpha, month
    ),

    -- A lone site is the whole.
    wholes as (
        select *, min(site_id) over (partition by name, version) as whole_id
        from {{ ref("int_sitecover__alarm_flags") }}
    )
select
    name,
    version,
    alpha,
    month,
    n_pending,
    n_labelled,
    n_covered,
    coverage,
    {{ sitecover.wilson("coverage", "n_labelled", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n_labelled", 1) }} as coverage_upper,
    n_events,
    coverage_1,
    has_coverage_alarm,
    has_risk_alarm,
    has_event_coverage_alarm,
    has_outcome_alarm,
    has_calibration_alarm,
    {{ sitecover.finished_at("stg_sitecover__new_stays") }} as built_at
from months
inner join wholes using (name, version, month)
where site_id = whole_id
