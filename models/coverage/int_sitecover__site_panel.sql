-- A row a key, test site and eligible measurement: stays and uncovered stays in each state.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
with
    test_sites as (
        select assignment, site_id, column_index, sum(profile.n) as n_stays, sum(profile.n_missing) as n_missing
        from {{ ref("int_sitecover__fold_profile") }} as profile
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        inner join {{ ref("sitecover__measurement_candidates") }} using (assignment, column_index)
        where role = 'test' and is_eligible
        group by assignment, site_id, column_index
    ),
    misses as (
        select
            {{ sitecover.key() }},
            site_id,
            column_index,
            n_stays,
            n_missing,
            coalesce(n_uncovered, 0) as n_uncovered,
            coalesce({{ sitecover.array_item("missing_counts", "column_index") }}, 0) as n_uncovered_missing
        from test_sites
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        left join {{ ref("int_sitecover__misses") }} using ({{ sitecover.key() }}, site_id)
    )
select
    {{ sitecover.key() }},
    site_id,
    column_index,
    n_missing,
    n_stays - n_missing as n_observed,
    n_uncovered_missing,
    n_uncovered - n_uncovered_missing as n_uncovered_observed
from misses
