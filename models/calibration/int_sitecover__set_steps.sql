-- A row a range of scores in which no rule changes its set, for the stays with one lookup number. rules_with_0 and
-- rules_with_1 have the bits of the rules whose sets then hold each label. Rules that depend on the site or on a panel
-- are in int_sitecover__threshold_arrays instead.
{{ config(enabled=sitecover.is_studying()) }}
{% set by = "scoring, alpha, risk_band, selected_bit, random_bit, clinical_bit" %}
with
    kinds as (
        select assignment, predictor, odds_factor, {{ by }}, outcome
        from {{ ref("int_sitecover__scorings") }}
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
        cross join {{ sitecover.numbers(1, 4, "risk_band") }}
        {% for name in ["selected_bit", "random_bit", "clinical_bit", "outcome"] %}
            cross join {{ sitecover.numbers(0, 1, name) }}
        {% endfor %}
    ),
    thresholds as (
        select {{ by }}, outcome, least(threshold, 1) as up_to, rule_bit
        from {{ ref("int_sitecover__rule_thresholds") }}
        inner join {{ ref("int_sitecover__keys") }} using ({{ sitecover.key() }})
        inner join {{ ref("int_sitecover__rule_cells") }} using (assignment, rule, cell)
        inner join kinds using (assignment, predictor, alpha, odds_factor, risk_band, outcome)
        where
            site_id = {{ sitecover.all_sites() }}
            and bit = case
                family
                when 'all'
                then 0
                when 'selected'
                then selected_bit
                when 'random'
                then random_bit
                when 'clinical'
                then clinical_bit
            end
        union all
        select {{ by }}, outcome, {{ sitecover.double(1) }} as up_to, 0 as rule_bit
        from kinds
    ),
    -- A score meets every threshold from the top of its step upward.
    steps as (
        select
            {{ by }},
            outcome,
            coalesce(lag(up_to) over (partition by {{ by }}, outcome order by up_to), -1) as above,
            up_to,
            cast(sum(sum(rule_bit)) over (partition by {{ by }}, outcome order by up_to desc) as bigint) as rules
        from thresholds
        group by {{ by }}, outcome, up_to
    ),
    -- The two scores add up to 1, but for rounding. So score_0 lies from `lowest` to `highest` in a pair of steps.
    pairs as (
        select
            *,
            greatest(above_0 - 1e-9, 1 - up_to_1 - 1e-9, 0) as lowest,
            least(up_to_0 + 1e-9, 1 - above_1 + 1e-9, 1) as highest
        from
            (
                select {{ by }}, above as above_0, up_to as up_to_0, rules as rules_with_0 from steps where outcome = 0
            ) as steps_0
        inner join
            (
                select {{ by }}, above as above_1, up_to as up_to_1, rules as rules_with_1 from steps where outcome = 1
            ) as steps_1 using ({{ by }})
    ),
    bins as (
        select *, {{ sitecover.series(sitecover.lookup_bin("lowest"), sitecover.lookup_bin("highest")) }} as bin
        from pairs
        where lowest <= highest
    )
select
    {{ sitecover.lookup_number("bin") }} as lookup,
    alpha,
    above_0,
    up_to_0,
    above_1,
    up_to_1,
    rules_with_0,
    rules_with_1
from bins
