-- A row for the test stays that share a site, state, risk tercile and outcome, and get the same sets under every rule.
{{ config(enabled=sitecover.is_studying()) }}
select
    assignment,
    predictor,
    alpha,
    odds_factor,
    site_id,
    is_missing,
    risk_tercile,
    outcome,
    rules_with_0,
    rules_with_1,
    count(*) as n
from {{ ref("int_sitecover__sets") }}
group by
    assignment, predictor, alpha, odds_factor, site_id, is_missing, risk_tercile, outcome, rules_with_0, rules_with_1
