-- The population example: exact A, D and B.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("examples")) }}
select first_weight, shift, rule, a, d, b, d - a as d_minus_a, b - d as b_minus_d
from {{ sitecover.built("sitecover__population_example") }}
order by first_weight, shift, rule desc
