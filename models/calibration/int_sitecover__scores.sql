-- A row an assignment, predictor, odds factor and stay outside training: its risk band, its states and the score of
-- each label.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set risks, scorings = ref("int_sitecover__risks"), ref("int_sitecover__scorings") %}
{{ sitecover.scores(risks.include(database=false), scorings.include(database=false), sitecover.mask_words_of(risks), ["stay_id"]) }}
