-- A row an assignment, predictor, odds factor and stay outside training: its risk band, its states and the score of
-- each label.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set words = sitecover.mask_words_of(ref("int_sitecover__risks")) %}
{% set families = ["selected", "random", "clinical"] %}
with
    scorings as (
        select * {% for family in families %}, {{ sitecover.bit_selectors(family, words) }} {% endfor %}
        from {{ ref("int_sitecover__scorings").include(database=false) }}
    ),
    grouped as (
        select
            scoring,
            assignment,
            predictor,
            odds_factor,
            stay_id,
            site_id,
            role,
            outcome,
            risk,
            {{ words | join(", ") }},
            selected_index is not null as has_state,
            {% for family in families %} {{ sitecover.selected_bit(family, words) }} as {{ family }}_bit, {% endfor %}
            {{ sitecover.risk_band("risk") }} as risk_band,
            {{ sitecover.risk_group("risk", ["lower_tercile", "upper_tercile"]) }} as risk_tercile,
            {{ sitecover.shift_odds("risk", "odds_factor") }} as score_0
        from {{ ref("int_sitecover__risks").include(database=false) }}
        inner join scorings using (assignment, predictor)
    )
select
    scoring,
    assignment,
    predictor,
    odds_factor,
    stay_id,
    site_id,
    role,
    outcome,
    risk,
    {{ words | join(", ") }},
    case when has_state then selected_bit = 1 end as is_missing,
    risk_tercile,
    risk_band,
    selected_bit,
    random_bit,
    clinical_bit,
    score_0,
    1 - score_0 as score_1,
    case outcome when 1 then 1 - score_0 else score_0 end as score
from grouped
