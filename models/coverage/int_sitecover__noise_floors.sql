-- A row an assignment, alpha and weighting: the expected B if every cell, at its actual size, were covered at exactly
-- 1 - alpha.
with
    cells as (
        select assignment, site_id, is_missing, n, alpha, min(n) over (partition by assignment, site_id) as n_smaller
        from {{ ref("sitecover__populations") }}
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
        where role = 'test' and population = 'site and state'
    ),
    sites as (
        select assignment, site_id, alpha, n_smaller, max(n) as n_larger
        from cells
        where n_smaller > 0
        group by assignment, site_id, alpha, n_smaller
    ),
    law as ({{ sitecover.binomial_misses("(select n, alpha from cells where n_smaller > 0) as complete") }}),
    errors as (
        select alpha, n_smaller, n_larger, side, n_misses, abs(n_misses / n - alpha) as error, probability
        from
            (
                select distinct alpha, n_smaller, n_larger, side, if(side = 0, n_smaller, n_larger) as n
                from sites
                cross join {{ sitecover.numbers(0, 1, "side") }}
            ) as pairs
        inner join law using (n, alpha)
    ),
    -- An error is its site's gap when the other state's error sorts before it.
    chances as (
        select
            *,
            {% set so_far = "over (partition by alpha, n_smaller, n_larger order by error, side, n_misses rows unbounded preceding)" %}
            if(
                side = 0,
                {{ sitecover.total("probability * side", so_far) }},
                {{ sitecover.total("probability * (1 - side)", so_far) }}
            ) as chance_largest
        from errors
    ),
    gaps as (
        select alpha, n_smaller, n_larger, {{ sitecover.total("error * probability * chance_largest") }} as expected_gap
        from chances
        group by alpha, n_smaller, n_larger
    ),
    weighted as (
        select assignment, alpha, weighting, expected_gap, if(weighting = 'patient', n_smaller + n_larger, 1) as weight
        from sites
        inner join gaps using (alpha, n_smaller, n_larger)
        cross join (values ('patient'), ('equal')) as weightings(weighting)
    )
select assignment, alpha, weighting, {{ sitecover.total("weight * expected_gap") }} / sum(weight) as noise_floor
from weighted
group by assignment, alpha, weighting
