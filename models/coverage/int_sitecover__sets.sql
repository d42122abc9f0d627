-- A row an assignment, predictor, alpha, odds factor and test stay. rules_with_0 and rules_with_1 have a bit set for
-- each rule whose set holds that label, so one pass over the stays serves every rule.
{{ config(materialized="view") }}
{% set rules = sitecover.active_rules() %}
select
    assignment,
    predictor,
    alpha,
    odds_factor,
    stay_id,
    site_id,
    is_missing,
    risk_tercile,
    outcome,
    {% for label in [0, 1] %}
        {{ "coalesce(learned_with_" ~ label ~ ", 0)" if sitecover.has_python_rules() else "cast(0 as bigint)" }}
        {% for name, rule in rules.items() if rule.cell %}
            + if(score_{{ label }} <= {{ name }}_{{ label }}, {{ rule.bit }}, 0)
        {% endfor %} as rules_with_{{ label }},
    {% endfor %}
    {{ sitecover.mask_words_of(ref("int_sitecover__scores")) | join(", ") }}
from {{ ref("int_sitecover__scores").include(database=false) }}
inner join
    {{ ref("int_sitecover__stratum_thresholds").include(database=false) }} using (
        assignment, predictor, odds_factor, stratum
    )
{% if sitecover.has_python_rules() %}
    left join
        {{ ref("int_sitecover__learned_sets").include(database=false) }} using (
            assignment, predictor, alpha, odds_factor, stay_id
        )
{% endif %}
where role = 'test'
