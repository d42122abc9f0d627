-- A row a setting and rule of the paper's constructed population: exact values, with no patient and no sample.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("examples")) }}
with
    gaps as (
        {{ sitecover.aggregation(
            ref("int_sitecover__population_cells"), ["first_weight", "shift", "rule"], group="state", error="(coverage - 0.9e0)"
        ) }}
    )
select first_weight, shift, rule, a, d, b
from gaps
where weighting = 'patient'
