-- A row a predictor and fine bin of risk. A bin is_cut if some assignment has a threshold or a risk cut in it. From one
-- such bin to the next is a range, in which sets depend only on the site and on the bits in kept_mask_0, ...
{{ config(enabled=sitecover.is_studying()) }}
{% set words, bin_of = sitecover.mask_words_of(ref("int_sitecover__cohort")), sitecover.fine_bin %}
{% set undo = "(1 / odds_factor)" %}
with
    cells as (select distinct assignment, rule, cell, outcome, bit_index from {{ ref("int_sitecover__rule_cells") }}),
    thresholds as (
        select distinct
            {{ sitecover.key() }},
            outcome,
            bit_index,
            case outcome when 1 then 1 - least(threshold, 1) else least(threshold, 1) end as score_0
        from {{ ref("int_sitecover__rule_thresholds") }}
        inner join cells using (assignment, rule, cell)
    ),
    -- Going back from a score to a risk rounds, so a threshold takes in a little on either side.
    edges as (
        select
            *,
            {{ bin_of(sitecover.shift_odds("greatest(score_0 - 1e-9, 0)", undo) ~ " - 1e-9") }} as first_bin,
            {{ bin_of(sitecover.shift_odds("least(score_0 + 1e-9, 1)", undo) ~ " + 1e-9") }} as last_bin
        from thresholds
    ),
    cuts as (
        select predictor, {{ sitecover.series("first_bin", "last_bin") }} as bin, true as is_cut
        from edges
        {% for cut in ["lower_tercile", "median_risk", "upper_tercile"] %}
            union
            select predictor, {{ bin_of(cut) }} as bin, true as is_cut
            from {{ ref("sitecover__risk_cuts") }}
        {% endfor %}
    ),
    -- A rule's groups get different sets only from its lowest threshold to its highest. The selected measurement's
    -- state is reported at every risk.
    spans as (
        select
            predictor,
            min(first_bin) as first_bin,
            max(last_bin) as last_bin
            {% for word in words %}
                , bit_or({{ sitecover.bit_in_word("bit_index", loop.index0) }}) as {{ word }}
            {% endfor %}
        from edges
        where bit_index > 0
        group by {{ sitecover.key() }}, outcome
        union
        select
            predictor,
            {{ bin_of(0) }} as first_bin,
            {{ bin_of(1) }} as last_bin
            {% for word in words %}
                , {{ sitecover.bit_in_word("selected_index", loop.index0) }} as {{ word }}
            {% endfor %}
        from {{ ref("int_sitecover__scorings") }}
    ),
    bins as (
        select predictor, bin {% for word in words %}, bit_or({{ word }}) as kept_{{ word }} {% endfor %}
        from (select *, {{ sitecover.series("first_bin", "last_bin") }} as bin from spans) as spanned
        group by predictor, bin
    )
select
    predictor,
    bin,
    {% for word in words %} kept_{{ word }}, {% endfor %}
    coalesce(is_cut, false) as is_cut,
    count(is_cut) over (partition by predictor order by bin) as range_number
from bins
left join cuts using (predictor, bin)
