-- A row a key and test site with uncovered stays: how many there are, and how many of them lack each feature.
-- Stays that the same rules miss are counted together first, so a stay's mask is read once for all rules.
{% set by, all_rules = "assignment, predictor, alpha, odds_factor, site_id", 2 ** (sitecover.active_rules() | length) - 1 %}
{% set counts, sums = sitecover.missing_counts(sitecover.n_features()), [] %}
with
    sets as (
        select *, if(outcome = 1, rules_with_1, rules_with_0) as covering_rules from {{ ref("int_sitecover__sets") }}
    ),
    patterns as (
        select
            {{ by }},
            covering_rules,
            count(*) as n
            {% for count in counts %}
                ,
                {{ count }} as n_missing_{{ loop.index }}
                {% do sums.append("cast(sum(n_missing_" ~ loop.index ~ ") as bigint)") %}
            {% endfor %}
        from sets
        where covering_rules < {{ all_rules }}
        group by {{ by }}, covering_rules
    )
select {{ by }}, rule, {{ sitecover.tally("n") }} as n_uncovered, {{ sitecover.array_of(sums) }} as missing_counts
from patterns
inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
where (covering_rules & rule_bit) = 0
group by {{ by }}, rule
