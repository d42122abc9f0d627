-- A row a predictor, flag target, scope and site, or null for all sites: the cut-off, and what it did on stays that did
-- not set it. Those are the later stays, or else each part of the patients under the cut-off from the rest.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, sums = "predictor, target, target_value, scope", ["n", "n_events", "n_flagged", "n_caught"] %}
{% set unit = "case when is_site then site_id else " ~ sitecover.all_sites() ~ " end as site_id" %}
with
    rules as (select * from {{ ref("int_sitecover__flag_rules") }} where held = -1),
    held_out as (
        select {{ by }}, {{ unit }} {% for name in sums %}, {{ sitecover.tally(name) }} as {{ name }} {% endfor %}
        from {{ ref("int_sitecover__flag_counts") }}
        cross join (values (true), (false)) as levels(is_site)
        where bit_index = 0
        group by 1, 2, 3, 4, 5
    ),
    stays as (
        select predictor, {{ unit }}, risk, outcome
        from {{ ref("int_sitecover__site_risks") }}
        cross join (values (true), (false)) as levels(is_site)
        where
            {{ sitecover.is_flagging(ref("int_sitecover__fold_roles")) }}
            and {{ sitecover.judged_by() }} is not null
            and risk >= (select min(flag_from) from rules)
    ),
    -- The same stays, under the row's own cut-off.
    recounted as (
        select
            {{ by }},
            site_id,
            count(*) as n_own_flagged,
            {{ sitecover.tally("outcome") }} as n_own_caught,
            {{ sitecover.tally(1, "risk = flag_from") }} as n_on_cutoff
        from stays
        inner join rules using (predictor, site_id)
        where risk >= flag_from
        group by {{ by }}, site_id
    ),
    -- Where many share a score, one fold's cut-off takes them all and another's none, and the sum fits neither. That
    -- matters once both the tie and the difference are beyond chance.
    compared as (
        select
            *,
            least(abs(coalesce(n_own_flagged, 0) - n_flagged), coalesce(n_on_cutoff, n))
            > 1.959964 * sqrt(n_flagged * (1 - {{ sitecover.ratio("n_flagged", "n") }})) as is_apart,
            site_id = {{ sitecover.all_sites() }} as is_whole
        from rules
        left join held_out using ({{ by }}, site_id)
        left join recounted using ({{ by }}, site_id)
    ),
    -- Sites that share a cut-off follow their total, and the total of sites with their own follows them.
    chosen as (
        select
            *,
            coalesce(
                case
                    when scope = 'network'
                    then bool_or(is_apart and is_whole) over (partition by {{ by }})
                    when scope = 'site' and is_whole
                    then bool_or(is_apart and not is_whole) over (partition by {{ by }})
                    else is_apart
                end,
                false
            ) as is_recounted,
            coalesce(max(n_on_cutoff) over (partition by {{ by }}, flag_from), 0) as n_tied
        from compared
    ),
    cutoffs as (
        select
            {{ by }},
            nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
            set_by,
            nullif(flag_from, {{ sitecover.infinity() }}) as flag_from,
            coalesce(n, 0) as n,
            coalesce(n_events, 0) as n_events,
            {% for name in ["flagged", "caught"] %}
                {% set count = "coalesce(case when is_recounted then n_own_" ~ name ~ " else n_" ~ name ~ " end, 0)" %}
                case
                    when scope = 'site' and is_whole
                    then cast(sum(case when not is_whole then {{ count }} end) over (partition by {{ by }}) as bigint)
                    else {{ count }}
                end as n_{{ name }},
            {% endfor %}
            n_tied,
            is_recounted
        from chosen
    )
select
    {{ by }},
    site_id,
    set_by,
    flag_from,
    {{ sitecover.own_score("flag_from", sitecover.predictor_scales(with_lines=true)) }} as flag_score,
    {{ sums | join(", ") }},
    {{ sitecover.flag_shares() }},
    n_tied,
    is_recounted
from cutoffs
