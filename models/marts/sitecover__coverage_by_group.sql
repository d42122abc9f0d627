-- A row a predictor, rule, alpha, odds factor and level of a patient group, over the tested sites. A site's rates are
-- means over its assignments, and count by its patients, so that each patient counts once.
{{ config(enabled=sitecover.is_studying()) }}
{% set across = "predictor, rule, alpha, odds_factor" %}
with
    tested_folds as (
        select assignment, site_id, fold, bit_index, levels.n, levels.n_events
        from {{ ref("int_sitecover__fold_levels") }} as levels
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        where role = 'test'
    ),
    evaluations as (
        select assignment, site_id, bit_index, sum(n) as n, sum(n_events) as n_events
        from tested_folds
        group by assignment, site_id, bit_index
    ),
    miss_rates as (
        select
            {{ across }},
            site_id,
            bit_index,
            {{ sitecover.ratio(sitecover.tally(sitecover.array_item("missing_counts", "bit_index")), "sum(n)") }}
            as miss_rate,
            {{ sitecover.ratio(sitecover.tally(sitecover.array_item("event_counts", "bit_index")), "sum(n_events)") }}
            as miss_rate_1
        from evaluations
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        left join {{ ref("int_sitecover__misses") }} using ({{ sitecover.key() }}, site_id)
        group by {{ across }}, site_id, bit_index
    ),
    patients as (
        select distinct {{ across }}, site_id, fold, bit_index, n, n_events
        from tested_folds
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
    ),
    totals as (
        select
            {{ across }},
            bit_index,
            {{ sitecover.tally("n") }} as n,
            {{ sitecover.tally("n_events") }} as n_events,
            {{ sitecover.total("n * miss_rate") }} as n_missed,
            coalesce({{ sitecover.total("n_events * miss_rate_1") }}, 0) as n_missed_1
        from patients
        inner join miss_rates using ({{ across }}, site_id, bit_index)
        group by {{ across }}, bit_index
    ),
    rates as (
        select
            *,
            1 - n_missed / n as coverage,
            1 - least(greatest(n_missed - n_missed_1, 0), n - n_events) / nullif(n - n_events, 0) as coverage_0,
            1 - n_missed_1 / nullif(n_events, 0) as coverage_1
        from totals
    ),
    judged as ({{ sitecover.verdicts("rates", across, "bit_index") }})
select
    {{ across }},
    cast(dense_rank() over (order by bit_index) as int) as place,
    group_column,
    nullif(level, '') as group_value,
    n,
    n_events,
    coverage,
    {{ sitecover.wilson("coverage", "n", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n", 1) }} as coverage_upper,
    coverage_0,
    coverage_1,
    {{ sitecover.wilson("coverage_1", "n_events", -1) }} as coverage_1_lower,
    {{ sitecover.wilson("coverage_1", "n_events", 1) }} as coverage_1_upper,
    verdict,
    verdict_0,
    verdict_1,
    detectable_shortfall,
    detectable_shortfall_0,
    detectable_shortfall_1,
    is_within_margin,
    is_within_margin_0,
    is_within_margin_1,
    case
        when not is_within_margin_1 and verdict_1 <> 'under' then {{ sitecover.stays_needed("coverage_1", "n_events") }}
    end as n_events_needed
from rates
inner join judged using ({{ across }}, bit_index)
inner join {{ ref("int_sitecover__levels") }} using (bit_index)
