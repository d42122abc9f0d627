-- A row an assignment, predictor, alpha, odds factor and test stay. rules_with_0 and rules_with_1 have a bit set for
-- each rule whose set holds that label, so one pass over the stays serves every rule.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set rules, panel_bits = sitecover.sql_rules(), sitecover.panel_bits() %}
{% set arrays = ref("int_sitecover__threshold_arrays").include(database=false) %}
{% set by = "assignment, predictor, alpha, odds_factor, risk_band" %}
with
    everywhere as (
        select {{ by }} {{ sitecover.threshold_columns(rules | rejectattr("is_by_site")) }}
        from {{ arrays }}
        where site_id = ''
    ),
    by_site as (
        select {{ by }}, site_id {{ sitecover.threshold_columns(rules | selectattr("is_by_site")) }}
        from {{ arrays }}
        where site_id <> ''
    )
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
        {% for rule in rules %}
            {% set threshold = sitecover.largest_threshold(rule.name ~ "_" ~ label, rule.groups, panel_bits) %}
            + case when score_{{ label }} <= {{ threshold }} then {{ rule.bit }} else 0 end
        {% endfor %} as rules_with_{{ label }},
    {% endfor %}
    {{ sitecover.mask_words_of(ref("int_sitecover__scores")) | join(", ") }}
from {{ ref("int_sitecover__scores").include(database=false) }}
cross join {{ sitecover.list_setting("alphas", "alpha") }}
left join everywhere using ({{ by }})
left join by_site using ({{ by }}, site_id)
{% if sitecover.has_python_rules() %}
    left join
        {{ ref("int_sitecover__learned_sets").include(database=false) }} using (
            assignment, predictor, alpha, odds_factor, stay_id
        )
{% endif %}
where role = 'test'
