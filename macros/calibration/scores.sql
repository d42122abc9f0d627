{# Each row of `risks` under each of its scorings: its risk band, its states and the score of each label. `words` are its
   mask's columns, and the `carried` columns pass through. #}
{% macro scores(risks, scorings, words, carried) %}
    {% set families = ["selected", "random", "clinical"] %}
    {% set carried = (carried + ["site_id", "role", "outcome", "risk"] + words) | unique | join(", ") %}
    with
        scorings as (
            select
                scoring,
                assignment,
                predictor,
                odds_factor,
                lower_tercile,
                median_risk,
                upper_tercile,
                selected_index
                {% for family in families %}
                    {% for word in words %}
                        , {{ sitecover.bit_in_word(family ~ "_index", loop.index0) }} as {{ family }}_{{ word }}
                    {% endfor %}
                {% endfor %}
            from {{ scorings }}
        ),
        grouped as (
            select
                scoring,
                assignment,
                predictor,
                odds_factor,
                {{ carried }},
                selected_index is not null as has_state,
                {% for family in families %}
                    {{ sitecover.selected_bit(family, words) }} as {{ family }}_bit,
                {% endfor %}
                {{ sitecover.risk_band("risk") }} as risk_band,
                {{ sitecover.risk_group("risk", ["lower_tercile", "upper_tercile"]) }} as risk_tercile,
                {{ sitecover.shift_odds("risk", "odds_factor") }} as score_0
            from {{ risks }}
            inner join scorings using (assignment, predictor)
        )
    select
        scoring,
        assignment,
        predictor,
        odds_factor,
        {{ carried }},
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
{% endmacro %}
