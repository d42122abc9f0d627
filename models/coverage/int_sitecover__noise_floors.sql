-- A row an assignment, alpha and weighting: the expected B if every cell, at its actual size, were covered at exactly
-- 1 - alpha.
{{ config(enabled=sitecover.is_studying()) }}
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
        select
            alpha,
            n_smaller,
            n_larger,
            side,
            n_misses,
            abs({{ sitecover.ratio("n_misses", "n") }} - alpha) as error,
            probability
        from
            (
                select distinct alpha, n_smaller, n_larger, side, case side when 0 then n_smaller else n_larger end as n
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
            case
                side
                when 0
                then {{ sitecover.small_total("probability * side", so_far) }}
                else {{ sitecover.small_total("probability * (1 - side)", so_far) }}
            end as chance_largest
        from errors
    ),
    gaps as (
        select alpha, n_smaller, n_larger, {{ sitecover.total("error * probability * chance_largest") }} as expected_gap
        from chances
        group by alpha, n_smaller, n_larger
    ),
    weighted as (
        select
            assignment,
            alpha,
            weighting,
            expected_gap,
            case weighting when 'patient' then n_smaller + n_larger else 1 end as weight
        from sites
        inner join gaps using (alpha, n_smaller, n_larger)
        cross join (values ('patient'), ('equal')) as weightings(weighting)
    )
select assignment, alpha, weighting, {{ sitecover.total("weight * expected_gap") }} / sum(weight) as noise_floor
from weighted
group by assignment, alpha, weighting
