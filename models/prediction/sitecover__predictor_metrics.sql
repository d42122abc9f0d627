-- A row an assignment and predictor, measured on the test stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set tested = "(select * from " ~ ref("sitecover__predictions") ~ " where role = 'test') as tested" %}
with
    accuracy as (
        select
            assignment, predictor, count(*) as n, {{ sitecover.mean("(risk - outcome) * (risk - outcome)") }} as brier
        from {{ tested }}
        group by assignment, predictor
    ),
    discrimination as ({{ sitecover.auroc(tested, "accuracy", ["assignment", "predictor"]) }})
select
    assignment,
    predictor,
    n,
    auroc,
    brier,
    {% if sitecover.setting("predictors") %} is_converged, n_iterations
    {% else %} cast(null as boolean) as is_converged, cast(null as bigint) as n_iterations
    {% endif %}
from accuracy
inner join discrimination using (assignment, predictor)
{% if sitecover.setting("predictors") %}
    left join {{ ref("int_sitecover__fits") }} using (assignment, predictor)
{% endif %}
