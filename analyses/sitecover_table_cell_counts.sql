-- Ranges of counts and ranks in the six cells.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    risk_tercile,
    outcome
    {% for name in ["n_calibration", "rank", "n"] %}
        , min({{ name }}) as least_{{ name }}, max({{ name }}) as most_{{ name }}
    {% endfor %},
    count_if(rank = n_calibration) as n_at_max_rank
from {{ sitecover.built("sitecover__risk_outcome_cells") }}
where alpha = 0.1 and odds_factor = 1 and rule = 'risk_label'
group by predictor, risk_tercile, outcome
order by predictor, risk_tercile, outcome
