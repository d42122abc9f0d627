-- A row a score that can be mended, fit and part of its range: the network's map, which takes log odds x to
-- intercept + slope * x. It is the logistic line unless that is shown not to fit, and is then Venn-Abers, in steps.
{{ config(enabled=sitecover.is_mending()) }}
{% set by, total = "predictor, held", sitecover.total %}
with
    mendable as (
        select predictor
        from {{ ref("int_sitecover__mending_lines") }}
        where held = -1
        group by predictor
        having least(sum(n_events), sum(n - n_events)) >= 10 and max(slope) > 0
    ),
    parts as (
        select
            *,
            {{ sitecover.expit("intercept + slope * x") }} as p,
            sum(n) over (partition by {{ by }} order by part) as n_up_to,
            sum(n_events) over (partition by {{ by }} order by part) as n_events_up_to
        from {{ ref("int_sitecover__mending_lines") }}
        inner join mendable using (predictor)
    ),
    -- Hosmer and Lemeshow's test at 1%, over tenths of the variance.
    placed as (
        select
            *,
            floor(
                10
                * ({{ total("n * p * (1 - p)", "over (partition by " ~ by ~ " order by part)") }} - n * p * (1 - p) / 2)
                / nullif({{ total("n * p * (1 - p)", "over (partition by " ~ by ~ ")") }}, 0)
            ) as tenth
        from parts
        where n > 0
    ),
    tenths as (
        select
            {{ by }}, pow({{ total("n_events - n * p") }}, 2) / greatest({{ total("n * p * (1 - p)") }}, 1e-9) as misfit
        from placed
        group by {{ by }}, tenth
    ),
    tests as (
        select
            {{ by }},
            count(*) > 2
            and {{ total("misfit") }} > {{ sitecover.chi_squared("greatest(count(*) - 2, 1)", 2.326348) }} as is_bent
        from tenths
        group by {{ by }}
    ),
    -- With one more stay in a part, of outcome e, its isotonic rate is the largest over runs' starts of the least over
    -- their ends.
    runs as (
        select
            {{ by }},
            part
            {% for e in [0, 1] %}
                ,
                min(({{ e }} + n_events_up_to - n_events_before) / (1 + n_up_to - n_before)) over (
                    partition by {{ by }}, first_part order by part desc
                ) as least_{{ e }}
            {% endfor %}
        from parts
        inner join
            (
                select
                    {{ by }}, part as first_part, n_up_to - n as n_before, n_events_up_to - n_events as n_events_before
                from parts
            ) as starts using ({{ by }})
        where first_part <= part
    ),
    steps as (
        select {{ by }}, part, max(least_1) / (1 - max(least_0) + max(least_1)) as step
        from runs
        group by {{ by }}, part
    )
select
    {{ by }},
    part,
    risk_from,
    case when is_bent or slope is null then 'venn_abers' else 'logistic' end as method,
    case when is_bent or slope is null then {{ sitecover.log_odds("step") }} else intercept end as intercept,
    case when is_bent or slope is null then 0 else slope end as slope
from parts
inner join steps using ({{ by }}, part)
left join tests using ({{ by }})
