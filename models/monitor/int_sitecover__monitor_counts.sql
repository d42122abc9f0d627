-- A row an applied calibrator, site and month of admission, over the new stays that the calibrator has not seen.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set tally = sitecover.tally %}
select
    name,
    version,
    alpha,
    site_id,
    month,
    count(risk) as n,
    count(*) - count(risk) as n_unscored,
    {{ tally(1, "risk >= upper_tercile") }} as n_high,
    {{ tally(1, "1 - risk < upper_tercile") }} as n_mirrored,
    min(risk) as lowest_risk,
    max(risk) as highest_risk,
    count(is_covered) as n_labelled,
    {{ tally("outcome", "risk is not null") }} as n_events,
    coalesce(
        {{ sitecover.total("case when outcome is not null then coalesce(mended_risk, risk) end") }}, 0
    ) as expected_events,
    {{ tally(1, "is_flagged") }} as n_flagged,
    {{ tally("outcome", "is_flagged") }} as n_caught,
    {{ tally(1, "not is_covered") }} as n_misses,
    {{ tally("outcome", "not is_covered") }} as n_missed_events,
    {{ tally(1, "threshold_source <> 'frozen'") }} as n_local,
    {{ tally(1, "prediction_set = 'empty'") }} as n_empty,
    {{ tally(1, "prediction_set = 'both labels'") }} as n_both,
    sum(case when risk is not null then cast(is_missing as int) end) as n_missing
from {{ ref("sitecover__applied_sets") }}
inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
where not is_seen and site_id is not null and month is not null
group by name, version, alpha, site_id, month
