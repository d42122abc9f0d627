-- Missingness calibration at each odds factor.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, odds_factor, coverage, coverage_0, coverage_1, set_size, panel_shortfall
from {{ sitecover.built("sitecover__rule_summary") }}
where rule = 'missingness' and alpha = 0.1
order by predictor, odds_factor
