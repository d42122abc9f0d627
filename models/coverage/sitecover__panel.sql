-- A row a key, eligible measurement and state, over all test sites.
{{ config(enabled=sitecover.is_studying()) }}
with
    measurements as (
        select
            {{ sitecover.key() }},
            column_index
            {% for name in ["n_missing", "n_observed", "n_uncovered_missing", "n_uncovered_observed"] %}
                , {{ sitecover.tally(name) }} as {{ name }}
            {% endfor %}
        from {{ ref("int_sitecover__site_panel") }}
        group by {{ sitecover.key() }}, column_index
    ),
    states as (
        select
            {{ sitecover.key() }},
            column_index,
            is_missing,
            case when is_missing then n_missing else n_observed end as n,
            case
                when is_missing then n_missing - n_uncovered_missing else n_observed - n_uncovered_observed
            end as n_covered
        from measurements
        cross join (values (true), (false)) as states(is_missing)
    )
select
    {{ sitecover.key() }},
    column_name as measurement,
    is_missing,
    n,
    n_covered,
    {{ sitecover.ratio("n_covered", "n") }} as coverage,
    {{ sitecover.ratio("n_covered", "n") }} - (1 - alpha) as error,
    (n_covered - n * (1 - alpha)) / sqrt(nullif(n, 0) * alpha * (1 - alpha)) as standardised_error
from states
inner join {{ ref("sitecover__columns") }} using (column_index)
