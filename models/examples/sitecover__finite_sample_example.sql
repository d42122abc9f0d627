-- A row a setting, cell size and quantity: missingness minus pooled over 1,000 simulated samples from the population
-- example. Both rules see the same draws.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("examples")) }}
{% set by = "first_weight, shift, n_per_cell" %}
with
    draws as (
        select
            repetition,
            site_id,
            state,
            stay,
            {{ sitecover.draw("example", ["repetition", "site_id", "state", "stay"]) }} / pow(2, 60) as uniform
        from {{ sitecover.numbers(1, 1000, "repetition") }}
        cross join {{ sitecover.numbers(0, 1, "site_id") }}
        cross join {{ sitecover.numbers(0, 1, "state") }}
        cross join {{ sitecover.numbers(1, 1000, "stay") }}
    ),
    counts as (
        select repetition, site_id, state, coverage, n_per_cell, avg(cast(uniform <= coverage as int)) - 0.9e0 as error
        from draws
        inner join
            (select distinct site_id, state, coverage from {{ ref("int_sitecover__population_cells") }}) as rates
            using (site_id, state)
        inner join (values (25), (100), (1000)) as sizes(n_per_cell) on stay <= n_per_cell
        group by repetition, site_id, state, coverage, n_per_cell
    ),
    sampled as (
        select * from counts inner join {{ ref("int_sitecover__population_cells") }} using (site_id, state, coverage)
    ),
    differences as ({{ sitecover.decomposition("sampled", by.split(", ") + ["repetition"], group="state") }}),
    exact as (
        select
            first_weight,
            shift,
            quantity,
            sum(
                if(rule = 'pooled', -1, 1) * case quantity when 'a' then a when 'd' then d else b end
            ) as population_difference
        from {{ ref("sitecover__population_example") }}
        cross join (values ('a'), ('d'), ('b')) as quantities(quantity)
        group by first_weight, shift, quantity
    ),
    compared as (
        select
            {{ by }},
            quantity,
            population_difference,
            case quantity when 'a' then delta_a when 'd' then delta_d else delta_b end as difference
        from differences
        inner join exact using (first_weight, shift)
        where weighting = 'patient'
    )
select
    {{ by }},
    quantity,
    count(*) as n_repetitions,
    population_difference,
    {{ sitecover.mean("difference") }} as mean_difference,
    sqrt(
        ({{ sitecover.mean("difference * difference") }} - pow({{ sitecover.mean("difference") }}, 2))
        * count(*)
        / (count(*) - 1)
    ) as sd_difference,
    count_if(difference * sign(population_difference) < 1e-12) / count(*) as share_wrong_or_tied
from compared
group by {{ by }}, quantity, population_difference
