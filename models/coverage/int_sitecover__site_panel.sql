-- A row a key, test site and eligible measurement: stays and uncovered stays in each state.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
with
    -- Sites mostly give all their folds one role, so each set of tested folds is summed once.
    tested as (
        select assignment, site_id, cast(sum(pow(2, fold)) as bigint) as folds
        from {{ ref("int_sitecover__fold_roles") }}
        where role = 'test'
        group by assignment, site_id
    ),
    profiles as (
        select
            site_id,
            folds,
            column_index,
            {{ sitecover.tally("n") }} as n_stays,
            {{ sitecover.tally("n_missing") }} as n_missing
        from {{ ref("int_sitecover__fold_profile") }}
        inner join (select distinct site_id, folds from tested) as parts using (site_id)
        where ({{ sitecover.shift_right("folds", "fold") }} & 1) = 1
        group by site_id, folds, column_index
    ),
    site_misses as (
        select {{ sitecover.key() }}, site_id, folds, n_uncovered, missing_counts
        from tested
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        left join {{ ref("int_sitecover__misses") }} using ({{ sitecover.key() }}, site_id)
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
        from site_misses
        inner join profiles using (site_id, folds)
        inner join
            (
                select assignment, column_index from {{ ref("sitecover__measurement_candidates") }} where is_eligible
            ) as eligible using (assignment, column_index)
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
