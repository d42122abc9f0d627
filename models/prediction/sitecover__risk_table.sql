-- A row a predictor and value of its score, or narrow bin if it has many: the tested stays and their events.
{{ config(enabled=sitecover.is_studying()) }}
{% set total, scales = sitecover.total, sitecover.predictor_scales(with_lines=true) %}
with
    bins as (
        select
            predictor,
            {{ sitecover.own_score("min(lowest)", scales) }} as one_end,
            {{ sitecover.own_score("max(highest)", scales) }} as other_end,
            {{ total(sitecover.ratio("n", "n_repeats")) }} as n,
            {{ total(sitecover.ratio("outcome * n", "n_repeats")) }} as n_events,
            {{ total("total_risk / n_repeats") }} as expected_events
        from {{ ref("int_sitecover__tested_counts") }}
        where bit_index = 0
        group by predictor, bin
    )
select
    predictor,
    least(one_end, other_end) as score,
    greatest(one_end, other_end) as score_to,
    n,
    n_events,
    n_events / n as mortality,
    expected_events / n as risk
from bins
