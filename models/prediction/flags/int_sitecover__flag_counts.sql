-- A row a predictor, flag target, scope, site and patient group (or 0): who is flagged, under cut-offs that these
-- stays did not set. A count that lies on one side of its cut-off is taken whole, and only one that straddles it goes
-- back to its stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, risks = "predictor, target, target_value, scope, site_id, bit_index", ref("int_sitecover__site_risks") %}
{% set is_flagging, first = sitecover.is_flagging(ref("int_sitecover__fold_roles")), sitecover.flag_targets()[0] %}
with
    counts as (
        select {{ by }}, fold, outcome, n, lowest, highest, flag_from
        from
            (
                select *, {{ sitecover.judged_by(sitecover.flag_parts()) }} as held
                from {{ ref("int_sitecover__risk_counts") }}
            ) as risk_counts
        inner join {{ ref("int_sitecover__flag_rules") }} using (predictor, site_id, held)
        where
            {{ is_flagging }}
            and (
                bit_index = 0 or (target = '{{ first.target }}' and target_value = {{ sitecover.double(first.value) }})
            )
    ),
    parts as (
        select {{ by }}, outcome, n, case when lowest >= flag_from then n else 0 end as n_flagged
        from counts
        union all
        select {{ by }}, outcome, 0 as n, 1 as n_flagged
        from {{ risks }}
        inner join
            (select * from counts where lowest < flag_from and flag_from <= highest) as straddling using (
                predictor, site_id, fold, outcome
            )
        where
            {{ is_flagging }}
            and risk between flag_from and highest
            and (bit_index = 0 or {{ sitecover.mask_bit("bit_index", sitecover.mask_words_of(risks)) }} = 1)
    )
select
    {{ by }},
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("outcome * n") }} as n_events,
    {{ sitecover.tally("n_flagged") }} as n_flagged,
    {{ sitecover.tally("outcome * n_flagged") }} as n_caught
from parts
group by {{ by }}
