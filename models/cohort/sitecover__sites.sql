-- A row a site in the cohort.
{{ config(enabled=sitecover.is_studying()) }}
select
    site_id,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n_events") }} as n_events,
    cast(date_trunc('month', min(first_admitted_on)) as date) as first_month,
    cast(date_trunc('month', max(last_admitted_on)) as date) as last_month
from {{ ref("int_sitecover__folds") }}
group by site_id
