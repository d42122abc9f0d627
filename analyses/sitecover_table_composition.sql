-- The share of each kind of set.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, share_empty, share_only_0, share_only_1, share_both
from {{ sitecover.built("sitecover__rule_summary") }}
where alpha = 0.1 and odds_factor = 1 and rule in ('pooled', 'missingness', 'risk_2', 'risk_3', 'label')
order by predictor, rule
