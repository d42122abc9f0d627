-- A row a key and state: of the K calibration sites' own thresholds, the one at rank ceil((K + 1)(1 - delta)).
-- A site with too few stays in the state has an infinite threshold, which sorts last and so needs no row.
{{ config(enabled="new_site" in sitecover.setting("rules")) }}
{% set by = "assignment, predictor, odds_factor, is_missing" %}
with
    ranked_scores as (
        select {{ by }}, score, row_number() over (partition by {{ by }}, site_id order by score) as place, site_id
        from {{ ref("int_sitecover__scores") }}
        where role = 'calibrate' and is_missing is not null
    ),
    site_ranks as (
        select
            assignment,
            site_id,
            is_missing,
            alpha,
            cast({{ sitecover.conformal_rank("n", "alpha") }} as bigint) as place
        from {{ ref("sitecover__populations") }}
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
        where role = 'calibrate' and population = 'site and state'
    ),
    site_thresholds as (
        select {{ by }}, alpha, score, row_number() over (partition by {{ by }}, alpha order by score) as rank
        from ranked_scores
        inner join site_ranks using (assignment, site_id, is_missing, place)
    ),
    cells as (
        select
            {{ by }},
            alpha,
            count(*) as n,
            cast(
                {{ sitecover.conformal_rank("count(*)", sitecover.number_setting("new_site_delta")) }} as bigint
            ) as rank
        from site_ranks
        inner join {{ ref("int_sitecover__scorings") }} using (assignment)
        group by {{ by }}, alpha
    )
select
    assignment,
    predictor,
    'new_site' as rule,
    alpha,
    odds_factor,
    if(is_missing, 'missing', 'observed') as cell,
    n,
    rank,
    coalesce(score, {{ sitecover.infinity() }}) as threshold,
    'sites' as method
from cells
left join site_thresholds using ({{ by }}, alpha, rank)
