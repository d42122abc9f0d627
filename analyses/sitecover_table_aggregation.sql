-- Missingness minus pooled, under each weighting and order of aggregation.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    avg(delta_pooled) as group_weights
    {% for weighting in ["patient", "equal"] %}
        ,
        avg(case when weighting = '{{ weighting }}' then delta_a end) as {{ weighting }}_pre,
        avg(case when weighting = '{{ weighting }}' then delta_b end) as {{ weighting }}_post
    {% endfor %}
from {{ sitecover.built("sitecover__decomposition") }}
where alpha = 0.1 and odds_factor = 1 and rule = 'missingness'
group by predictor
order by predictor
