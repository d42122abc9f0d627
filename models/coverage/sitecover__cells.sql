-- A row a key, test site and state of the selected measurement, empty cells included. With no measurement, a site is
-- one cell.
{{ config(enabled=sitecover.is_studying()) }}
with
    filled as (
        select
            {{ sitecover.key() }},
            site_id,
            coalesce(cast(is_missing as int), -1) as state,
            {{ sitecover.coverage_columns() }}
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, site_id, is_missing
    ),
    grid as (
        select {{ sitecover.key() }}, site_id, state
        from (select distinct {{ sitecover.key() }}, site_id, state >= 0 as has_state from filled) as sites
        inner join {{ sitecover.numbers(-1, 1, "state") }} on has_state = (state >= 0)
    )
select
    {{ sitecover.key() }},
    site_id,
    case when state >= 0 then state = 1 end as is_missing,
    coalesce(n, 0) as n,
    coalesce(n_events, 0) as n_events,
    coalesce(n_covered, 0) as n_covered,
    coverage,
    coverage - (1 - alpha) as error,
    coverage_0,
    coverage_1,
    coverage_1_bound,
    set_size
from grid
left join filled using ({{ sitecover.key() }}, site_id, state)
