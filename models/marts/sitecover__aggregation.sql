-- A row a key and weighting, over the test sites that hold both states.
{{ config(enabled=sitecover.is_studying()) }}
with gaps as ({{ sitecover.aggregation(ref("sitecover__cells"), sitecover.key().split(", ")) }})
select {{ sitecover.key() }}, weighting, n_sites, pooled_gap, a, d, b, noise_floor
from gaps
left join {{ ref("int_sitecover__noise_floors") }} using (assignment, alpha, weighting)
