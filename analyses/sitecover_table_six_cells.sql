-- Coverage in the six cells of risk and outcome.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    risk_tercile,
    outcome,
    avg(case when rule = 'risk_3' then coverage end) as risk_only,
    avg(case when rule = 'label' then coverage end) as label_only,
    avg(case when rule = 'risk_label' then coverage end) as joint,
    min(case when rule = 'risk_label' then coverage end) as least_joint,
    max(case when rule = 'risk_label' then coverage end) as most_joint
from {{ sitecover.built("sitecover__risk_outcome_cells") }}
where alpha = 0.1 and odds_factor = 1
group by predictor, risk_tercile, outcome
order by predictor, risk_tercile, outcome
