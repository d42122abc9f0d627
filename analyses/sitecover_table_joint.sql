-- Calibration by risk, by label and by both.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, coverage, coverage_1, panel_shortfall, set_size
from {{ sitecover.built("sitecover__rule_summary") }}
where alpha = 0.1 and odds_factor = 1 and rule in ('label', 'risk_label', 'risk_3')
order by predictor, rule
