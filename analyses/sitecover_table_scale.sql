-- Missingness calibration at each odds factor.
select predictor, odds_factor, coverage, coverage_0, coverage_1, set_size, panel_shortfall
from {{ ref("sitecover__rule_summary") }}
where rule = 'missingness' and alpha = 0.1
order by predictor, odds_factor
