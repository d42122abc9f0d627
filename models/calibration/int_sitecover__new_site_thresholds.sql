-- A row a key and state: of the K calibration sites' own thresholds, the one at rank ceil((K + 1)(1 - delta)).
-- A site with too few stays in the state has an infinite threshold, which sorts last and so needs no row.
{{ config(enabled="new_site" in sitecover.setting("rules")) }}
{% set by = "assignment, predictor, odds_factor, is_missing" %}
with
    -- One number sorts far faster than the five columns that it stands for.
    samples as (
        select {{ by }}, site_id, n, row_number() over (order by {{ by }}, site_id) as sample_number
        from {{ ref("sitecover__populations") }}
        inner join {{ ref("int_sitecover__scorings") }} using (assignment)
        where role = 'calibrate' and population = 'site and state'
    ),
    ranked_scores as (
        select sample_number, score, row_number() over (partition by sample_number order by score) as place
        from {{ ref("int_sitecover__scores") }}
        inner join samples using ({{ by }}, site_id)
        where role = 'calibrate'
    ),
    site_ranks as (
        select {{ by }}, alpha, sample_number, cast({{ sitecover.conformal_rank("n", "alpha") }} as bigint) as place
        from samples
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
    ),
    site_thresholds as (
        select {{ by }}, alpha, score, row_number() over (partition by {{ by }}, alpha order by score) as rank
        from ranked_scores
        inner join site_ranks using (sample_number, place)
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
