-- A row a key of a Python rule and cell: the conformal quantile of the calibration scores less their baselines.
-- A rule that returns no calibration stay has set each test stay's threshold itself.
{{ config(enabled=sitecover.is_studying() and sitecover.has_python_rules()) }}
{% set by = sitecover.key() ~ ", cell" %}
with
    residuals as (
        select {{ by }}, role, if(outcome = 1, 1 - score_0, score_0) - baseline as residual
        from {{ ref("int_sitecover__learned_cells") }}
    ),
    sizes as (
        select
            {{ by }},
            cast(count_if(role = 'calibrate') as bigint) as n,
            sum(count_if(role = 'calibrate')) over (partition by {{ sitecover.key() }}) = 0 as is_per_stay
        from residuals
        group by {{ by }}
    ),
    ranks as (
        select
            *, case when not is_per_stay then cast({{ sitecover.conformal_rank("n", "alpha") }} as bigint) end as rank
        from sizes
    ),
    ranked as (
        select {{ by }}, residual, row_number() over (partition by {{ by }} order by residual) as rank
        from residuals
        where role = 'calibrate'
    ),
    calibration as (
        select assignment, {{ sitecover.tally("n", "role = 'calibrate'") }} as n_calibration
        from {{ ref("sitecover__site_roles") }}
        group by assignment
    )
select
    {{ by }},
    if(is_per_stay, n_calibration, n) as n,
    rank,
    case when not is_per_stay then coalesce(residual, {{ sitecover.infinity() }}) end as threshold,
    if(is_per_stay, 'per stay', 'conformal') as method
from ranks
inner join calibration using (assignment)
left join ranked using ({{ by }}, rank)
