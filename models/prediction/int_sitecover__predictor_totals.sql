-- A row a predictor, over all tested sites. It is weak if its mean AUROC is under the limit, or within chance of 0.5.
{{ config(enabled=sitecover.is_studying()) }}
with
    aurocs as (
        select predictor, {{ sitecover.mean("auroc") }} as auroc
        from {{ ref("sitecover__predictor_metrics") }}
        group by predictor
    ),
    totals as (
        select
            predictor,
            {{ sitecover.tally("n") }} as n,
            {{ sitecover.tally("n_events") }} as n_events,
            {{ sitecover.total("expected_events") }} as expected_events
        from {{ ref("sitecover__performance") }}
        where population = 'site'
        group by predictor
    ),
    chances as (
        select *, 1.96 * sqrt({{ sitecover.auroc_variance(sitecover.double(0.5), is_newcombe=false) }}) as chance
        from totals
        inner join aurocs using (predictor)
    )
select
    predictor,
    n,
    n_events,
    expected_events,
    auroc,
    auroc < greatest({{ sitecover.limit_of("ranks", "least") }}, 0.5 + chance) as is_weak,
    auroc < 0.5 - chance as is_backwards
from chances
