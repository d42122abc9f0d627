-- A row a key and other rule, on the same test stays. A delta is the rule minus the other rule.
{{ config(enabled=sitecover.is_studying()) }}
{% set by = "assignment, predictor, alpha, odds_factor" %}
with
    patterns as (
        select {{ by }}, rules_with_0, rules_with_1, sum(n) as n
        from {{ ref("int_sitecover__set_patterns") }}
        group by {{ by }}, rules_with_0, rules_with_1
    ),
    rules as (
        select {{ sitecover.key() }}, rule_bit, selected_gap, panel_gap
        from {{ ref("int_sitecover__keys") }}
        inner join {{ ref("sitecover__rule_metrics") }} using ({{ sitecover.key() }})
    ),
    others as (
        select
            {{ by }},
            rule as other_rule,
            rule_bit as other_bit,
            selected_gap as other_selected_gap,
            panel_gap as other_panel_gap
        from rules
    )
select
    {{ sitecover.key() }},
    other_rule,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.ratio(sitecover.tally("n", sitecover.includes(0) ~ " <> " ~ sitecover.includes(0, "other_bit") ~ " or "
        ~ sitecover.includes(1) ~ " <> " ~ sitecover.includes(1, "other_bit")), "sum(n)") }} as share_sets_differ,
    max(selected_gap - other_selected_gap) as delta_selected_gap,
    max(panel_gap - other_panel_gap) as delta_panel_gap
from rules
inner join others using ({{ by }})
inner join patterns using ({{ by }})
where rule <> other_rule
group by {{ sitecover.key() }}, other_rule
