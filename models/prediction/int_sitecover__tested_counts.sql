-- int_sitecover__risk_counts over the tested folds: a row a risk source, site or patient group, outcome and bin.
{{ config(enabled=sitecover.is_studying()) }}
select
    risk_source,
    predictor,
    case when bit_index = 0 then site_id else {{ sitecover.all_sites() }} end as site_id,
    bit_index,
    outcome,
    bin,
    n_repeats,
    min(lowest) as lowest,
    max(highest) as highest,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n_certain") }} as n_certain
    {% for name in ["total_risk", "total_squared_error", "total_log_odds", "total_squared_log_odds"] %}
        , {{ sitecover.to_double("sum(" ~ name ~ ")") }} as {{ name }}
    {% endfor %}
from {{ ref("int_sitecover__risk_counts") }}
where is_tested
group by 1, 2, 3, 4, 5, 6, 7
