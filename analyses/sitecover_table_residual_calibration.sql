-- Learned thresholds beside the partitions.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, rule, coverage, set_size, panel_shortfall, site_shortfall, coverage_1
from {{ sitecover.built("sitecover__rule_summary") }}
where
    alpha = 0.1
    and odds_factor = 1
    and rule in ('missingness', 'risk_3', 'learned_risk', 'learned_mask', 'learned_gated', 'label')
order by predictor, rule
