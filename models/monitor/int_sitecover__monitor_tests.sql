-- A row an applied calibrator, site ('' for all together), month and series of coverage, scores or outcomes
-- that could be judged then: whether it is in alarm, and the sign by which an alarm is named.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set by, counts = "name, version", ref("int_sitecover__monitor_counts") %}
with
    months as ({{ sitecover.monitored_months(counts, by) }}),
    coverage_tests as ({{ sitecover.coverage_alarms("months", by) }}),
    shares as ({{ sitecover.site_shares("months", ref("int_sitecover__monitor_studies"), by) }}),
    share_tests as ({{ sitecover.share_alarms("shares", by) }}),
    scores as (select {{ by }}, site_id, month, n as n_scored, n_mirrored, lowest_risk, highest_risk from {{ counts }})
select
    {{ by }},
    site_id,
    month,
    'coverage' as kind,
    'coverage' as series,
    'coverage' as sign,
    has_alarm,
    evidence,
    alarm_at
from coverage_tests
union all
select
    {{ by }},
    site_id,
    month,
    kind,
    series,
    case
        when series = 'missed deaths'
        then {{ sitecover.say("death coverage") }}
        when series = 'pending'
        then 'pending outcomes'
        when series = 'unscored'
        then 'null scores'
        when kind = 'outcome' and direction < 0
        then {{ sitecover.say("few deaths") }}
        when kind = 'outcome'
        then {{ sitecover.say("many deaths") }}
        when highest_risk = 0
        then 'zero scores'
        when lowest_risk = highest_risk and n_scored > 1
        then 'constant scores'
        when direction < 0
        then 'low scores'
        -- Turned round, two thirds of reversed scores are back under the top third.
        when n_mirrored > 0.4 * n_scored and n_mirrored > n_scored - k
        then 'reversed scores'
        else 'high scores'
    end as sign,
    has_alarm,
    null as evidence,
    null as alarm_at
from share_tests
left join scores using ({{ by }}, site_id, month)
