-- A row a predictor, flag target, scope and site, or null for all sites: the cut-off, and what it did on stays that did
-- not set it. Those are the later stays, or else each part of the patients under the cut-off from the rest.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, sums = "predictor, target, target_value, scope", ["n", "n_events", "n_flagged", "n_caught"] %}
with
    results as (
        select
            {{ by }},
            case when is_site then site_id else {{ sitecover.all_sites() }} end as site_id
            {% for name in sums %}, {{ sitecover.tally(name) }} as {{ name }} {% endfor %}
        from {{ ref("int_sitecover__flag_counts") }}
        cross join (values (true), (false)) as levels(is_site)
        where bit_index = 0
        group by 1, 2, 3, 4, 5
    ),
    cutoffs as (
        select
            {{ by }},
            nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
            set_by,
            nullif(flag_from, {{ sitecover.infinity() }}) as flag_from
            {% for name in sums %}, coalesce({{ name }}, 0) as {{ name }} {% endfor %}
        from {{ ref("int_sitecover__flag_rules") }}
        left join results using ({{ by }}, site_id)
        where held = -1
    )
select
    {{ by }},
    site_id,
    set_by,
    flag_from,
    {{ sitecover.own_score("flag_from", sitecover.predictor_scales(with_lines=true)) }} as flag_score,
    {{ sums | join(", ") }},
    {{ sitecover.flag_shares() }}
from cutoffs
