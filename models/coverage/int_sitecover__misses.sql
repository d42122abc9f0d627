-- A row a key and test site with uncovered stays: how many there are, and how many of them have each bit of the mask
-- set. event_counts has the same of the deaths alone, if there are patient groups.
-- Stays that the same rules miss are counted together first, so a stay's mask is read once for all rules.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, all_rules = "assignment, predictor, alpha, odds_factor, site_id", 2 ** (sitecover.active_rules() | length) - 1 %}
{% set level_bits, sums, event_sums = sitecover.level_bits(ref("int_sitecover__levels")), [], [] %}
{% set n_bits = sitecover.n_features(ref("stg_sitecover__stays")) + level_bits | length %}
{# The fewer misses a site can have, the more bits share a sum. #}
{% set most %}
    select coalesce(max(n), 0)
    from (select sum(n - n_covered) as n from {{ ref("sitecover__cells") }} group by {{ sitecover.key() }}, site_id) as sites
{% endset %}
{% set n_most = sitecover.whole_numbers(most) | sum %}
{% set width = 12 if n_most < 2 ** 12 else 15 if n_most < 2 ** 15 else 30 %}
with
    stays as (
        select *, case outcome when 1 then rules_with_1 else rules_with_0 end as covering_rules
        from {{ ref("int_sitecover__sets") }}
    ),
    patterns as (
        select
            {{ by }},
            outcome,
            covering_rules,
            count(*) as n
            {% for sum in sitecover.packed_counts(n_bits, width) %}
                ,
                {{ sum }} as packed_{{ loop.index }}
                {% do sums.append(sitecover.tally("packed_" ~ loop.index)) %}
                {% do event_sums.append(sitecover.tally("outcome * packed_" ~ loop.index)) %}
            {% endfor %}
        from stays
        where covering_rules < {{ all_rules }}
        group by {{ by }}, outcome, covering_rules
    )
select
    {{ by }},
    rule,
    {{ sitecover.tally("n") }} as n_uncovered,
    {{ sitecover.array_of(sitecover.unpacked_counts(sums, n_bits, width)) }} as missing_counts,
    {{ sitecover.array_of(sitecover.unpacked_counts(event_sums, n_bits, width) if level_bits else [0]) }}
    as event_counts
from patterns
inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
where (covering_rules & rule_bit) = 0
group by {{ by }}, rule
