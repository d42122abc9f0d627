-- Missingness minus pooled in A, D and B, with cancellation and switching.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    weighting,
    avg(delta_a) as delta_a,
    avg(delta_d) as delta_d,
    avg(delta_b) as delta_b,
    avg(cancellation) as cancellation,
    avg(switching) as switching
from {{ sitecover.built("sitecover__decomposition") }}
where alpha = 0.1 and odds_factor = 1 and rule = 'missingness'
group by predictor, weighting
order by predictor, weighting desc
