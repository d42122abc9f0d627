-- A row a key and test stay.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select
    {{ sitecover.key() }},
    stay_id,
    site_id,
    is_missing,
    outcome,
    {{ sitecover.includes(0) }} as includes_0,
    {{ sitecover.includes(1) }} as includes_1,
    {{ sitecover.is_covered() }} as is_covered,
    {{ sitecover.tier(sitecover.includes(0), sitecover.includes(1)) }} as tier
from {{ ref("int_sitecover__sets").include(database=false) }}
inner join {{ ref("int_sitecover__keys").include(database=false) }} using (assignment, predictor, alpha, odds_factor)
