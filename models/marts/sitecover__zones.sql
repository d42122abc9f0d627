-- A row a predictor, rule, alpha, zone and tested site, or null for all of them. Each patient counts once, shared among
-- the assignments that test them, so a count need not be whole.
{{ config(enabled=sitecover.is_studying()) }}
{% set by = "predictor, rule, alpha, site_id" %}
{% set is_advised = "odds_factor = " ~ sitecover.double(sitecover.advised_odds_factor()) %}
with
    evaluations as (
        select
            {{ by }},
            outcome,
            zone,
            {{ sitecover.ratio(
                "sum(case zone when 'ruled_out' then n_only_0 when 'uncertain' then n_both when 'ruled_in' then n_only_1 else n_empty end)", "sum(n)"
            ) }}
            as share
        from {{ ref("int_sitecover__set_counts") }}
        cross join (values ('ruled_out'), ('uncertain'), ('ruled_in'), ('empty')) as zones(zone)
        where {{ is_advised }}
        group by {{ by }}, outcome, zone, assignment
    ),
    patients as (
        select
            {{ by }},
            outcome,
            zone,
            {{ sitecover.mean("share") }} * max(case outcome when 1 then n_events else n - n_events end) as n
        from evaluations
        inner join {{ ref("sitecover__coverage_by_site") }} using ({{ by }})
        where {{ is_advised }}
        group by {{ by }}, outcome, zone
    )
select
    predictor,
    rule,
    alpha,
    case when is_site then site_id end as site_id,
    zone,
    {{ sitecover.to_double("cast(" ~ sitecover.total("n") ~ " as decimal(24, 6))") }} as n,
    {{ sitecover.to_double("cast(" ~ sitecover.total("outcome * n") ~ " as decimal(24, 6))") }} as n_events,
    case zone when 'ruled_out' then 'low' when 'ruled_in' then 'high' else 'middle' end as tier
from patients
cross join (values (true), (false)) as levels(is_site)
group by 1, 2, 3, 4, 5
