-- A row an assignment and predictor, measured on the test stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set tested = "(select * from " ~ ref("sitecover__predictions") ~ " where role = 'test') as tested" %}
with
    folds as (
        select risk_source, predictor, site_id, fold, sum(n) as n, sum(total_squared_error) as squared_error
        from {{ ref("int_sitecover__risk_counts") }}
        where is_tested and bit_index = 0
        group by risk_source, predictor, site_id, fold
    ),
    accuracy as (
        select
            assignment,
            predictor,
            {{ sitecover.tally("folds.n") }} as n,
            {{ sitecover.total("squared_error") }} / sum(folds.n) as brier
        from folds
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        where role = 'test' and risk_source in (-1, assignment)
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
