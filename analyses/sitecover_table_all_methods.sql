-- Coverage, set size and gaps of every rule.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, coverage, set_size, selected_gap, panel_gap
from {{ sitecover.built("sitecover__rule_summary") }}
where alpha = 0.1 and odds_factor = 1
order by predictor, rule
