-- A row a key and test site with uncovered stays: how many there are, and how many of them have each bit of the mask
-- set. event_counts has the same of the deaths alone, if there are patient groups.
-- Stays that the same rules miss are counted together first, so a stay's mask is read once for all rules.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, all_rules = "assignment, predictor, alpha, odds_factor, site_id", 2 ** (sitecover.active_rules() | length) - 1 %}
{% set level_bits, sums, event_sums = sitecover.level_bits(ref("int_sitecover__levels")), [], [] %}
{% set n_bits = sitecover.n_features(ref("stg_sitecover__stays")) + level_bits | length %}
{% set risks, bin_of = ref("int_sitecover__site_risks"), sitecover.bin_of %}
{% set words, covering_rules = sitecover.mask_words_of(risks), sitecover.covering_rules() %}
{% set sets = sitecover.sets(
    "near",
    words,
    carried=words,
    fold_roles=ref("int_sitecover__fold_roles"),
    scorings=ref("int_sitecover__scorings"),
    groups=ref("int_sitecover__groups"),
    steps=ref("int_sitecover__set_steps"),
    arrays=ref("int_sitecover__threshold_arrays"),
    learned=ref("int_sitecover__learned_sets") if sitecover.has_python_rules() else none,
) %}
{# The fewer misses a site can have, the more bits share a sum. #}
{% set most %}
    select coalesce(max(n), 0)
    from (select sum(n - n_covered) as n from {{ ref("sitecover__cells") }} group by {{ sitecover.key() }}, site_id) as sites
{% endset %}
{% set n_most = sitecover.whole_numbers(most) | sum %}
{% set width = 12 if n_most < 2 ** 12 else 15 if n_most < 2 ** 15 else 30 %}
with
    -- Only a bin of risk in which some rule misses somebody goes back to its stays.
    missed_spans as (
        select distinct predictor, outcome, {{ bin_of("lowest") }} as first_bin, {{ bin_of("highest") }} as last_bin
        from {{ ref("int_sitecover__set_patterns") }}
        where {{ covering_rules }} < {{ all_rules }}
    ),
    missed_bins as (
        select distinct predictor, outcome, {{ sitecover.series("first_bin", "last_bin") }} as bin from missed_spans
    ),
    near as (
        select *
        from (select *, {{ bin_of("risk") }} as bin from {{ risks }}) as binned
        inner join missed_bins using (predictor, outcome, bin)
    ),
    stays as (select *, {{ covering_rules }} as covering_rules from ({{ sets }}) as sets),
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
