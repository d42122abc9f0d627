-- A row an assignment, site and role.
{{ config(enabled=sitecover.is_studying()) }}
select assignment, site_id, role, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_events") }} as n_events, design
from {{ ref("int_sitecover__fold_roles") }}
group by assignment, site_id, role, design
