-- A row for the test stays that share a site, state, risk tercile and outcome, and get the same sets under every rule.
-- Their risks run from `lowest` to `highest`.
{{ config(enabled=sitecover.is_studying()) }}
{% set bundles = ref("int_sitecover__bundles") %}
{% set by = "assignment, predictor, alpha, odds_factor, site_id, is_missing, risk_tercile, outcome, rules_with_0, rules_with_1" %}
{% set sets = sitecover.sets(
    bundles,
    sitecover.mask_words_of(bundles),
    carried=["n", "risk", "highest"],
    fold_roles=ref("int_sitecover__fold_roles"),
    scorings=ref("int_sitecover__scorings"),
    groups=ref("int_sitecover__groups"),
    steps=ref("int_sitecover__set_steps"),
    arrays=ref("int_sitecover__threshold_arrays"),
    learned=ref("int_sitecover__learned_sets") if sitecover.has_python_rules() else none,
) %}
select {{ by }}, {{ sitecover.tally("n") }} as n, min(risk) as lowest, max(highest) as highest
from ({{ sets }}) as sets
group by {{ by }}
