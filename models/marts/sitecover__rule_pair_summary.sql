-- A row a predictor, rule, alpha, odds factor and other rule: sitecover__rule_pairs over assignments. Assignments share
-- sites, so a standard deviation is not an interval.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    rule,
    alpha,
    odds_factor,
    other_rule,
    count(*) as n_assignments
    {% for name in ["selected_gap", "panel_gap"] %}
        ,
        {{ sitecover.mean("delta_" ~ name) }} as delta_{{ name }},
        sqrt(
            greatest(
                0, {{ sitecover.mean("pow(delta_" ~ name ~ ", 2)") }} - pow({{ sitecover.mean("delta_" ~ name) }}, 2)
            )
            * count(delta_{{ name }})
            / nullif(greatest(count(delta_{{ name }}), 1) - 1, 0)
        ) as sd_{{ name }}
    {% endfor %}
from {{ ref("sitecover__rule_pairs") }}
group by predictor, rule, alpha, odds_factor, other_rule
