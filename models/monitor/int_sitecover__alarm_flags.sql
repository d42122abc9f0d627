-- A row an applied calibrator, site (or all_sites) and month of admission, with a flag for each kind of alarm on its
-- scores and outcomes.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
select
    name,
    version,
    site_id,
    month,
    max(evidence) as evidence,
    max(alarm_at) as alarm_at
    {% for kind in ["coverage", "risk", "event_coverage", "outcome", "calibration"] %}
        , bool_or(has_alarm and kind = '{{ kind }}') as has_{{ kind }}_alarm
    {% endfor %}
from {{ ref("int_sitecover__monitor_tests") }}
where kind <> 'volume'
group by name, version, site_id, month
