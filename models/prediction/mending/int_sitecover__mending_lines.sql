-- A row a supplied score, fit and part of its range: the stays that the fit learns from, and its logistic line.
{{ config(enabled=sitecover.is_mending()) }}
{% set sums = ["n", "n_events", "total_risk", "total_x", "total_x_events", "total_x_squared"] %}
with
    folds as (
        select
            predictor,
            fold,
            part,
            risk_from
            {% for name in sums %}, {{ sitecover.total(name) }} as {{ name }} {% endfor %}
        from {{ ref("int_sitecover__mending_counts") }}
        group by predictor, fold, part, risk_from
    ),
    parts as (
        select
            predictor,
            held,
            part,
            risk_from
            {% for name in sums %}
                ,
                {{ sitecover.total("case when " ~ sitecover.is_learned_from() ~ " then " ~ name ~ " else 0 end") }}
                as {{ name }}
            {% endfor %}
        from folds
        cross join {{ sitecover.held_parts() }}
        group by predictor, held, part, risk_from
    ),
    filled as (select * from parts where n > 0),
    fits as ({{ sitecover.logistic_calibration("filled", "predictor, held", is_penalised=true) }})
select
    predictor,
    held,
    part,
    risk_from,
    n,
    n_events,
    total_x / nullif(n, 0) as x,
    line_at_centre - line_slope * centre as intercept,
    line_slope as slope
from parts
left join fits using (predictor, held)
