-- Conditional calibration beside two partitions, on the matched sample.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("matched_stays") > 0) }}
select
    predictor,
    rule,
    avg(selected_gap) as selected_gap,
    avg(panel_gap) as panel_gap,
    avg(panel_shortfall) as panel_shortfall,
    avg(coverage) as coverage,
    avg(set_size) as set_size
from {{ sitecover.built("sitecover__matched_metrics") }}
where alpha = 0.1 and odds_factor = 1 and rule in ('missingness', 'risk_3', 'conditional', 'conditional_mask')
group by predictor, rule
order by predictor, rule
