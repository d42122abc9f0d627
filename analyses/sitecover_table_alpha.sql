-- Missingness calibration at each alpha.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, alpha, coverage, coverage_0, coverage_1, set_size, panel_shortfall
from {{ sitecover.built("sitecover__rule_summary") }}
where rule = 'missingness' and odds_factor = 1
order by predictor, alpha
