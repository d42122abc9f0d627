-- A row a predictor, rule, alpha, odds factor, tested site, selected measurement and state that has stays. Coverage
-- is a mean over the assignments that selected that measurement; counts take each patient once.
{{ config(enabled=sitecover.is_studying()) }}
{% set across = "predictor, rule, alpha, odds_factor" %}
with
    means as (
        select
            {{ across }},
            site_id,
            measurement,
            is_missing,
            count(*) as n_assignments,
            {{ sitecover.mean("coverage") }} as coverage
        from {{ ref("sitecover__cells") }}
        inner join {{ ref("sitecover__selected_measurement") }} using (assignment)
        where n > 0
        group by {{ across }}, site_id, measurement, is_missing
    ),
    tested_folds as (
        select distinct site_id, fold, measurement, selected_index as column_index
        from {{ ref("int_sitecover__fold_roles") }}
        inner join {{ ref("int_sitecover__groupings") }} using (assignment)
        where role = 'test'
    ),
    patients as (
        select
            site_id,
            measurement,
            is_missing,
            {{ sitecover.tally("case when is_missing then n_missing else n - n_missing end") }} as n
        from tested_folds
        inner join {{ ref("int_sitecover__fold_profile") }} using (site_id, fold, column_index)
        cross join (values (true), (false)) as states(is_missing)
        group by site_id, measurement, is_missing
    ),
    states as (select * from means inner join patients using (site_id, measurement, is_missing)),
    judged as ({{ sitecover.verdicts("states", across, "site_id, measurement, is_missing", by_outcome=false) }})
select
    {{ across }},
    site_id,
    measurement,
    is_missing,
    n,
    n_assignments,
    coverage,
    {{ sitecover.wilson("coverage", "n", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n", 1) }} as coverage_upper,
    verdict,
    detectable_shortfall
from states
inner join judged using ({{ across }}, site_id, measurement, is_missing)
