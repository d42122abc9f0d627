{# Each row of `risks`, which are like those of int_sitecover__site_risks, in each assignment that tests it and at each
   alpha and odds factor. rules_with_0 and rules_with_1 have a bit for each rule whose set holds that label, so one pass
   serves every rule. `words` are the mask's columns, and the `carried` columns pass through. #}
{% macro sets(risks, words, carried, fold_roles, scorings, groups, steps, arrays, learned) %}
    {% set site_rules = sitecover.sql_rules() | selectattr("is_by_site") | list %}
    {% set panel_rules = sitecover.sql_rules() | selectattr("groups", "eq", "panel") | list %}
    {% set panel_bits = sitecover.whole_numbers("select distinct bit_index from " ~ groups ~ " where family = 'panel' order by 1") %}
    with
        tests as (select assignment, site_id, fold, role from {{ fold_roles }} where role = 'test'),
        tested as (
            select * from {{ risks }} inner join tests using (site_id, fold) where risk_source in (-1, assignment)
        ),
        stays as (
            select *, {{ sitecover.lookup_number(sitecover.lookup_bin("score_0")) }} as lookup
            from
                (
                    {{ sitecover.scores("tested", scorings, words, carried + (["stay_id"] if learned else [])) }}
                ) as scores
        ),
        sites as (
            select
                scoring,
                alpha,
                site_id,
                risk_band
                {% for rule in site_rules %}
                    ,
                    {{ sitecover.array_item(rule.name ~ "_0", 1) }} as {{ rule.name }}_0,
                    {{ sitecover.array_item(rule.name ~ "_1", 1) }} as {{ rule.name }}_1
                {% endfor %}
            from {{ arrays }}
            where site_id <> {{ sitecover.all_sites() }}
        ),
        panels as (
            select
                scoring,
                alpha,
                risk_band
                {% for rule in panel_rules %}, {{ rule.name }}_0, {{ rule.name }}_1 {% endfor %}
            from {{ arrays }}
            where site_id = {{ sitecover.all_sites() }}
        )
    select
        assignment,
        predictor,
        alpha,
        odds_factor,
        site_id,
        is_missing,
        risk_tercile,
        outcome,
        {% for label in [0, 1] %}
            steps.rules_with_{{ label }}
            {% for rule in site_rules %}
                + case when score_{{ label }} <= {{ rule.name }}_{{ label }} then {{ rule.bit }} else 0 end
            {% endfor %}
            {# A stay meets the largest threshold of its groups. Each bit of the panel has two places in the array. #}
            {% for rule in panel_rules %}
                + case
                    when
                        score_{{ label }} <= greatest(
                            -1
                            {% for bit in panel_bits %}
                                ,
                                {{ sitecover.array_item(rule.name ~ "_" ~ label, (2 * loop.index - 1) ~ " + " ~ sitecover.mask_bit(bit, [])) }}
                            {% endfor %}
                        )
                    then {{ rule.bit }}
                    else 0
                end
            {% endfor %}
            {% if learned %} + coalesce(learned_with_{{ label }}, 0) {% endif %} as rules_with_{{ label }},
        {% endfor %}
        {{ carried | join(", ") }}
    from stays
    inner join {{ steps }} as steps using (lookup)
    {% if site_rules %} left join sites using (scoring, alpha, site_id, risk_band) {% endif %}
    {% if panel_rules %} left join panels using (scoring, alpha, risk_band) {% endif %}
    {% if learned %} left join {{ learned }} using (assignment, predictor, alpha, odds_factor, stay_id) {% endif %}
    where score_0 > above_0 and score_0 <= up_to_0 and score_1 > above_1 and score_1 <= up_to_1
{% endmacro %}
