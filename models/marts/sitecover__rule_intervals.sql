-- A row a predictor, rule, alpha, odds factor and comparison: the rule's selected gap minus that of `pooled`.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, alpha, odds_factor, comparison, n_sites, difference, lower, upper
from ({{ sitecover.rule_intervals(ref("sitecover__cells"), "predictor, alpha, odds_factor") }}) as intervals
