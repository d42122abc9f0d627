-- A row a predictor and tested site. Measures are means over assignments; counts take each patient once.
{{ config(enabled=sitecover.is_studying()) }}
{% set tested = "(select * from " ~ ref("int_sitecover__site_risks") ~ " where is_tested) as tested" %}
with
    accuracy as (
        select
            risk_source,
            predictor,
            site_id,
            {{ sitecover.mean("risk") }} as mean_risk,
            {{ sitecover.mean("(risk - outcome) * (risk - outcome)") }} as brier
        from {{ tested }}
        group by risk_source, predictor, site_id
    ),
    discrimination as ({{ sitecover.auroc(tested, "accuracy", ["risk_source", "predictor", "site_id"]) }}),
    means as (
        select
            predictor,
            site_id
            {% for name in ["auroc", "brier", "mean_risk"] %}, {{ sitecover.mean(name) }} as {{ name }} {% endfor %}
        from accuracy
        inner join discrimination using (risk_source, predictor, site_id)
        group by predictor, site_id
    ),
    patients as (
        select site_id, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_events") }} as n_events
        from
            (
                select distinct site_id, fold, n, n_events
                from {{ ref("int_sitecover__fold_roles") }}
                where role = 'test'
            ) as tested
        group by site_id
    )
select
    predictor,
    site_id,
    n,
    n_events,
    n * mean_risk as expected_events,
    n_events / nullif(n * mean_risk, 0) as observed_to_expected,
    auroc,
    brier
from means
inner join patients using (site_id)
