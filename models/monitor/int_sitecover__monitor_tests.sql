-- A row an applied calibrator, site (or all_sites), month and series of coverage, scores, outcomes or volume
-- that could be judged then: whether it is in alarm, and the sign by which an alarm is named.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set by, counts = "name, version", ref("int_sitecover__monitor_counts") %}

{% set due = 12 * run_started_at.year + run_started_at.month - 3 %}
with
    coverage_tests as ({{ sitecover.coverage_alarms(ref("int_sitecover__monitor_months"), by) }}),
    share_tests as ({{ sitecover.share_alarms(ref("int_sitecover__monitor_shares"), by) }}),
    volume_tests as ({{ sitecover.volume_alarms(counts, by) }}),
    -- The whole feed is silent in the months since its last, but for this one and the one before. Simulated stays
    -- have no clock.
    silences as (
        select {{ by }}, {{ sitecover.series("last_number + 1", due) }} as number
        from
            (
                select {{ by }}, max({{ sitecover.month_number("month") }}) as last_number
                from {{ counts }}
                group by {{ by }}
            ) as feeds
        where
            last_number < {{ due }}
            and {{ not (sitecover.setting("simulated") or sitecover.setting("source") == "demo") }}
    ),
    scores as (select {{ by }}, site_id, month, n as n_scored, n_mirrored, lowest_risk, highest_risk from {{ counts }})
select
    {{ by }},
    site_id,
    month,
    'coverage' as kind,
    'coverage' as series,
    'coverage' as sign,
    has_alarm,
    is_sudden,
    is_back,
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
        when series = 'uncaught'
        then 'few catches'
        when series like 'flags %'
        then case when direction < 0 then 'few flags' else 'many flags' end
        when series = 'pending'
        then 'pending outcomes'
        when series = 'unscored'
        then 'null scores'
        when kind = 'calibration' and direction < 0
        then {{ sitecover.say("fewer deaths than expected") }}
        when kind = 'calibration'
        then {{ sitecover.say("more deaths than expected") }}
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
    is_sudden,
    is_back,
    null as evidence,
    null as alarm_at
from share_tests
left join scores using ({{ by }}, site_id, month)
union all
select
    {{ by }},
    site_id,
    month,
    'volume' as kind,
    'volume' as series,
    case when n = 0 then 'no stays' else 'few stays' end as sign,
    has_alarm,
    is_sudden,
    is_back,
    null as evidence,
    null as alarm_at
from volume_tests
union all
select
    {{ by }},
    {{ sitecover.all_sites() }} as site_id,
    {{ sitecover.month_of("number") }} as month,
    'volume' as kind,
    'volume' as series,
    'no stays' as sign,
    true as has_alarm,
    false as is_sudden,
    false as is_back,
    null as evidence,
    null as alarm_at
from silences
