-- A row a predictor, rule, alpha, odds factor and tested site. Rates are means over assignments; counts take each
-- patient once.
{{ config(enabled=sitecover.is_studying()) }}
{% set across = "predictor, rule, alpha, odds_factor" %}
with
    evaluations as (
        select {{ sitecover.key() }}, site_id, {{ sitecover.coverage_columns() }}
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, site_id
    ),
    gaps as (
        select {{ sitecover.key() }}, site_id, max(abs(error)) as selected_gap
        from {{ ref("sitecover__cells") }}
        where is_missing is not null
        group by {{ sitecover.key() }}, site_id
    ),
    means as (
        select
            {{ across }},
            site_id,
            count(*) as n_assignments
            {% for rate in ["coverage", "coverage_0", "coverage_1", "set_size", "selected_gap"] %}
                , {{ sitecover.mean(rate) }} as {{ rate }}
            {% endfor %}
        from evaluations
        left join gaps using ({{ sitecover.key() }}, site_id)
        group by {{ across }}, site_id
    ),
    tested_folds as (
        select distinct {{ across }}, site_id, fold, n, n_events
        from {{ ref("int_sitecover__fold_roles") }}
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        where role = 'test'
    ),
    patients as (
        select {{ across }}, site_id, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_events") }} as n_events
        from tested_folds
        group by {{ across }}, site_id
    ),
    sites as (select * from means inner join patients using ({{ across }}, site_id)),
    judged as ({{ sitecover.verdicts("sites", across, "site_id") }})
select
    {{ across }},
    site_id,
    n,
    n_events,
    n_assignments,
    coverage,
    {{ sitecover.wilson("coverage", "n", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n", 1) }} as coverage_upper,
    coverage_0,
    coverage_1,
    set_size,
    selected_gap,
    verdict,
    {{ sitecover.wilson("coverage_1", "n_events", -1) }} as coverage_1_lower,
    {{ sitecover.wilson("coverage_1", "n_events", 1) }} as coverage_1_upper,
    verdict_0,
    verdict_1,
    {{ sitecover.ratio("greatest(n_events, n - n_events)", "n") }} as baseline_coverage,
    detectable_shortfall,
    detectable_shortfall_0,
    detectable_shortfall_1,
    is_within_margin,
    is_within_margin_0,
    is_within_margin_1,
    case
        when not is_within_margin_1 and verdict_1 <> 'under' then {{ sitecover.stays_needed("coverage_1", "n_events") }}
    end as n_events_needed
from sites
inner join judged using ({{ across }}, site_id)
