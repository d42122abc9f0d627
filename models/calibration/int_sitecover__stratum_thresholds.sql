-- A row an assignment, predictor, alpha, odds factor and stratum, with a column for each SQL rule and candidate label.
-- A rule that is absent in an assignment has -1, which no score meets.
with
    thresholds as (
        select {{ sitecover.key() }}, stratum, outcome, threshold
        from {{ ref("sitecover__thresholds") }}
        inner join {{ ref("int_sitecover__rule_cells") }} using (assignment, rule, cell)
    )
select
    assignment,
    predictor,
    alpha,
    odds_factor,
    stratum
    {% for name, rule in sitecover.active_rules().items() if rule.cell %}
        {% for label in [0, 1] %}
            ,
            max(
                case when rule = '{{ name }}' and outcome = {{ label }} then threshold else -1 end
            ) as {{ name }}_{{ label }}
        {% endfor %}
    {% endfor %}
from {{ ref("int_sitecover__scorings") }}
inner join (select distinct assignment, stratum from {{ ref("int_sitecover__strata") }}) as strata using (assignment)
cross join {{ sitecover.list_setting("alphas", "alpha") }}
left join thresholds using (assignment, predictor, alpha, odds_factor, stratum)
group by assignment, predictor, alpha, odds_factor, stratum
