-- A row a key and state of the selected measurement that has test stays, over all test sites.
{{ config(enabled=sitecover.is_studying()) }}
with
    states as (
        select {{ sitecover.key() }}, is_missing, {{ sitecover.coverage_columns() }}
        from {{ ref("int_sitecover__set_counts") }}
        where is_missing is not null
        group by {{ sitecover.key() }}, is_missing
    )
select
    {{ sitecover.key() }},
    is_missing,
    n,
    n_events,
    n_covered,
    coverage,
    coverage - (1 - alpha) as error,
    coverage_0,
    coverage_1,
    coverage_1_bound,
    set_size
from states
