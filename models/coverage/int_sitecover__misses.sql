-- A row a key and test site with uncovered stays: how many there are, and how many of them have each bit of the mask
-- set. event_counts has the same of the deaths alone, for the patient groups' bits.
-- Stays that the same rules miss are counted together first, so a stay's mask is read once for all rules.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, all_rules = "assignment, predictor, alpha, odds_factor, site_id", 2 ** (sitecover.active_rules() | length) - 1 %}
{% set level_bits, sums, event_sums = sitecover.level_bits(), [], [] %}
with
    patterns as (
        select
            {{ by }},
            outcome,
            covering_rules,
            count(*) as n
            {% for count in sitecover.missing_counts(sitecover.n_features() + level_bits | length) %}
                ,
                {{ count }} as n_{{ loop.index }}
                {% do sums.append(sitecover.tally("n_" ~ loop.index)) %}
                {% do event_sums.append(sitecover.tally("outcome * n_" ~ loop.index) if loop.index in level_bits else 0) %}
            {% endfor %}
        from {{ ref("int_sitecover__sets") }}
        where covering_rules < {{ all_rules }}
        group by {{ by }}, outcome, covering_rules
    )
select
    {{ by }},
    rule,
    {{ sitecover.tally("n") }} as n_uncovered,
    {{ sitecover.array_of(sums) }} as missing_counts,
    {{ sitecover.array_of(event_sums if level_bits else [0]) }} as event_counts
from patterns
inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
where (covering_rules & rule_bit) = 0
group by {{ by }}, rule
