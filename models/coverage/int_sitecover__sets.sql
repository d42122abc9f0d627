-- A row an assignment, predictor, alpha, odds factor and test stay, with its sets under every rule.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set risks = ref("int_sitecover__site_risks") %}
{% set words = sitecover.mask_words_of(risks) %}
{{ sitecover.sets(
    risks.include(database=false),
    words,
    carried=["stay_id"] + words,
    fold_roles=ref("int_sitecover__fold_roles").include(database=false),
    scorings=ref("int_sitecover__scorings").include(database=false),
    groups=ref("int_sitecover__groups"),
    steps=ref("int_sitecover__set_steps").include(database=false),
    arrays=ref("int_sitecover__threshold_arrays").include(database=false),
    learned=ref("int_sitecover__learned_sets").include(database=false) if sitecover.has_python_rules() else none,
) }}
