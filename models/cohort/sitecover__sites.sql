-- A row a site in the cohort.
{{ config(enabled=sitecover.is_studying()) }}
select site_id, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_events") }} as n_events
from {{ ref("int_sitecover__folds") }}
group by site_id
