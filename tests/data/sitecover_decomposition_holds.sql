-- The three terms take the difference in pooled gaps to the difference in B, both as sitecover__aggregation has them.
{{ config(enabled=sitecover.is_studying()) }}
with
    gaps as (
        select {{ sitecover.key() }}, weighting, b - pooled_gap as distance from {{ ref("sitecover__aggregation") }}
    ),
    differences as (
        select {{ sitecover.key() }}, weighting, distance - pooled_distance as expected
        from gaps
        inner join
            (
                select assignment, predictor, alpha, odds_factor, weighting, distance as pooled_distance
                from gaps
                where rule = 'pooled'
            ) as pooled using (assignment, predictor, alpha, odds_factor, weighting)
        where rule <> 'pooled'
    )
select *
from {{ ref("sitecover__decomposition") }}
full join differences using ({{ sitecover.key() }}, weighting)
where not coalesce(abs(weighting_effect + cancellation + switching - expected) < 1e-12, false)
