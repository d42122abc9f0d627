-- Shortfall U and excess O on the selected states, and coverage by outcome.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, selected_shortfall, selected_excess, panel_gap, coverage_0, coverage_1
from {{ sitecover.built("sitecover__rule_summary") }}
where alpha = 0.1 and odds_factor = 1 and rule in ('pooled', 'missingness', 'risk_2', 'risk_3', 'label')
order by predictor, rule
