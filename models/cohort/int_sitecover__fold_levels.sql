-- A row a site, fold and level of a patient group that has stays there.
{{ config(enabled=sitecover.is_studying()) }}
{% set bits = sitecover.level_bits(ref("int_sitecover__levels")) %}
with
    outcomes as (
        select site_id, fold, outcome, {{ sitecover.array_of(sitecover.bit_counts(bits)) }} as counts
        from {{ ref("int_sitecover__cohort") }}
        where {{ bits | length > 0 }}
        group by site_id, fold, outcome
    ),
    levels as (
        select site_id, fold, outcome, bit_index, {{ sitecover.array_item("counts", "bit_index") }} as n
        from outcomes
        cross join {{ ref("int_sitecover__levels") }}
    )
select site_id, fold, bit_index, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n", "outcome = 1") }} as n_events
from levels
where n > 0
group by site_id, fold, bit_index
