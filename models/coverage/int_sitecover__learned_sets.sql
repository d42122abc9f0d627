-- A row an assignment, predictor, alpha, odds factor and test stay: the Python rules' bits of int_sitecover__sets.
-- Residuals are compared, as they were ranked, so that a tie with the threshold stays a tie.
{{ config(enabled=sitecover.is_studying() and sitecover.has_python_rules()) }}
select
    assignment,
    predictor,
    alpha,
    odds_factor,
    stay_id,
    {{ sitecover.tally("rule_bit", "score_0 - baseline <= coalesce(threshold, 0)") }} as learned_with_0,
    {{ sitecover.tally("rule_bit", "(1 - score_0) - baseline <= coalesce(threshold, 0)") }} as learned_with_1
from {{ ref("int_sitecover__learned_cells") }}
inner join {{ ref("int_sitecover__learned_thresholds") }} using ({{ sitecover.key() }}, cell)
inner join {{ ref("int_sitecover__keys") }} using ({{ sitecover.key() }})
where role = 'test'
group by assignment, predictor, alpha, odds_factor, stay_id
