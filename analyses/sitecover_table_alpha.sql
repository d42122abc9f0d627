-- Missingness calibration at each alpha.
select predictor, alpha, coverage, coverage_0, coverage_1, set_size, panel_shortfall
from {{ ref("sitecover__rule_summary") }}
where rule = 'missingness' and odds_factor = 1
order by predictor, alpha
