-- A row a simulated scenario, repetition and learned rule, with its exact coverage and set size in the population.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("examples")) }}
{% set by = "scenario, repetition, rule" %}
with
    ranked as (
        select
            *,
            sum(n_calibration) over (partition by {{ by }} order by residual)
            >= {{ sitecover.conformal_rank("sum(n_calibration) over (partition by " ~ by ~ ")", 0.1) }} as reaches_rank
        from {{ ref("int_sitecover__detection_residuals") }}
    ),
    sets as (
        select *, residual <= min(case when reaches_rank then residual end) over (partition by {{ by }}) as is_included
        from ranked
    )
select
    {{ by }},
    chosen_lambda,
    {{ sitecover.total("if(is_included, probability, 0)") }} as coverage,
    count_if(is_included) / 2 as set_size
from sets
group by {{ by }}, chosen_lambda
