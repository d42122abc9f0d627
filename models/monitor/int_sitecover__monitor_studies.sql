-- A row an applied calibrator and site of its study, and all_sites: what new stays are compared with.
-- Format 1 holds no scores, so its counts are null, but for the deaths that calibrated a rule that splits by outcome.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set by, calibrators = "name, version", ref("int_sitecover__applied_calibrator") %}
with
    stays as (
        select
            {{ by }},
            stay_id,
            site_id,
            label,
            coalesce(expected_events, risk) as shown_risk,
            memberships,
            {{ sitecover.risk_band("risk") }} as risk_band,
            1 - {{ sitecover.shift_odds("risk", "odds_factor") }} as score_1
        from
            (
                select {{ by }}, stay_id, site_id, label, risk, expected_events, memberships
                from {{ ref("int_sitecover__applied_rows") }}
                where part = 'stay'
            ) as study
        inner join {{ calibrators }} using ({{ by }})
        where risk is not null
    ),
    deaths as (
        select {{ by }}, stay_id, bool_or(score_1 <= threshold) as is_covered
        from stays
        inner join {{ ref("int_sitecover__applied_cells") }} using ({{ by }}, risk_band, label)
        where label = 1 and {{ sitecover.is_member() }}
        group by {{ by }}, stay_id
    ),
    studies as (
        select
            {{ by }},
            case whole when 1 then {{ sitecover.all_sites() }} else site_id end as site_id,
            count(*) as n_study,
            {{ sitecover.tally(1, "risk_band = 4") }} as n_study_high,
            {{ sitecover.tally("label") }} as n_study_events,
            {{ sitecover.total("shown_risk") }} as study_expected,
            nullif(count(is_covered), 0) as n_judged_events,
            {{ sitecover.tally(1, "not is_covered") }} as n_judged_missed
        from stays
        left join deaths using ({{ by }}, stay_id)
        cross join {{ sitecover.numbers(0, 1, "whole") }}
        group by 1, 2, 3
        union all
        -- A calibrator that has no stays holds these counts in their place.
        select
            {{ by }},
            coalesce(site_id, {{ sitecover.all_sites() }}),
            n,
            n_high,
            n_events,
            expected_events,
            n_judged_events,
            n_judged_missed
        from {{ ref("int_sitecover__applied_rows") }}
        where part = 'site'
    ),
    death_cells as (
        select {{ by }}, nullif(sum(n), 0) as n_cell_events, sum(greatest(n + 1 - rank, 0)) as n_cell_missed
        from
            (
                select distinct {{ by }}, cell, n, rank
                from {{ ref("int_sitecover__applied_rows") }}
                where part = 'threshold' and format_version = 1 and cell like '%label 1'
            ) as cells
        group by {{ by }}
    )
select
    {{ by }},
    site_id,
    n_study,
    n_study_high,
    n_study_events,
    study_expected,
    coalesce(n_judged_events, n_cell_events) as n_judged_events,
    coalesce(n_judged_missed, n_cell_missed) as n_judged_missed,
    has_thirds
from studies
full join
    (
        select {{ by }}, {{ sitecover.all_sites() }} as site_id, lower_tercile < upper_tercile as has_thirds
        from {{ calibrators }}
    ) as wholes using ({{ by }}, site_id)
left join death_cells using ({{ by }})
