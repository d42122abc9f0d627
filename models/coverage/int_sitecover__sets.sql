-- A row an assignment, predictor, alpha, odds factor and test stay. rules_with_0, rules_with_1 and covering_rules have
-- a bit for each rule whose set holds that label, or the true one. One pass over the stays so serves every rule.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set rules, panel_bits, is_learning = sitecover.sql_rules(), sitecover.panel_bits(), sitecover.has_python_rules() %}
{% set arrays = ref("int_sitecover__threshold_arrays").include(database=false) %}
{% set by = "assignment, predictor, alpha, odds_factor, risk_band" %}
{# No CTE is read twice, which would keep DuckDB from dropping the columns that a query does not use. #}
{% set lookups %}
    (
        select {{ by }}, selected_bit, random_bit, clinical_bit, outcome, {{ sitecover.lookup_number() }} as lookup
        from {{ ref("int_sitecover__scorings").include(database=false) }}
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
        cross join {{ sitecover.numbers(1, 4, "risk_band") }}
        {% for name in ["selected_bit", "random_bit", "clinical_bit", "outcome"] %} cross join {{ sitecover.numbers(0, 1, name) }} {% endfor %}
    ) as lookups
{% endset %}
with
    everywhere as (
        select cast(lookup as int) as lookup, alpha {{ sitecover.threshold_columns(rules | rejectattr("is_by_site")) }}
        from {{ lookups }}
        left join (select * from {{ arrays }} where site_id = '') as arrays using ({{ by }})
    ),
    by_site as (
        select
            cast(lookup as int) as lookup,
            alpha,
            site_id {{ sitecover.threshold_columns(rules | selectattr("is_by_site")) }}
        from {{ lookups }}
        inner join {{ arrays }} using ({{ by }})
        where site_id <> ''
    ),
    stays as (
        select *, {{ sitecover.lookup_number() }} as lookup
        from {{ ref("int_sitecover__scores").include(database=false) }}
        where role = 'test'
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
        {{ sitecover.rules_met("score_" ~ label, label, rules, panel_bits) }} {{ "+ coalesce(learned_with_" ~ label ~ ", 0)" if is_learning }}
        as rules_with_{{ label }},
    {% endfor %}
    {{ sitecover.rules_met("score", "true", rules, panel_bits) }} {{ "+ coalesce(case outcome when 1 then learned_with_1 else learned_with_0 end, 0)" if is_learning }}
    as covering_rules,
    {{ sitecover.mask_words_of(ref("int_sitecover__scores")) | join(", ") }}
from stays
inner join everywhere using (lookup)
left join by_site using (lookup, alpha, site_id)
{% if is_learning %}
    left join
        {{ ref("int_sitecover__learned_sets").include(database=false) }} using (
            assignment, predictor, alpha, odds_factor, stay_id
        )
{% endif %}
