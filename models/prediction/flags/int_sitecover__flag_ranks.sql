-- A row a predictor, flag target, scope, site (or all_sites) and fit: the cut-off that those stays give by themselves.
-- A stay is flagged at or above it, so infinity flags nobody. The counts find its bin, and only that bin's stays are
-- read.
{{ config(enabled=sitecover.is_studying()) }}
{% set n_parts, is_flagging = sitecover.flag_parts(), sitecover.is_flagging(ref("int_sitecover__fold_roles")) %}
{% set sample, by = "predictor, unit, held, among_events", "predictor, target, target_value, scope, unit, held" %}
{% set units = "(values (false)" ~ (", (true)" if n_parts > 2 else "") ~ ") as units(is_site)" %}
{% set unit = "case when is_site then site_id else " ~ sitecover.all_sites() ~ " end as unit" %}
with
    -- A flag rate is a share of all stays, and a sensitivity of the events.
    targets as (
        select *, target = 'sensitivity' as among_events from {{ sitecover.flag_scopes() }} where target <> 'flag_at'
    ),
    folds as (
        select predictor, {{ unit }}, fold, among_events, bin, sum(n) as n, min(lowest) as lowest
        from {{ ref("int_sitecover__risk_counts") }}
        cross join {{ units }}
        cross join (select distinct among_events from targets) as kinds
        where {{ is_flagging }} and bit_index = 0 and (outcome = 1 or not among_events)
        group by 1, 2, 3, 4, 5
    ),
    bins as (
        select
            {{ sample }},
            bin,
            sum(n) as n_inside,
            sum(sum(n)) over (partition by {{ sample }} order by bin desc) - sum(n) as n_above,
            lead(min(lowest)) over (partition by {{ sample }} order by bin) as next_risk
        from folds
        cross join {{ sitecover.held_parts(n_parts) }}
        where {{ sitecover.is_learned_from(n_parts) }}
        group by {{ sample }}, bin
    ),
    samples as (
        select
            *,
            1 - target_value as alpha,
            max(case when held = -1 then n end) over (
                partition by predictor, target, target_value, scope, unit
            ) as n_kept
        from (select {{ sample }}, cast(sum(n_inside) as bigint) as n from bins group by {{ sample }}) as sizes
        inner join targets using (among_events)
        where (scope = 'network') = (unit = {{ sitecover.all_sites() }}) and (scope <> 'new_site' or held = -1)
    ),
    local_ranks as (
        {{ sitecover.local_ranks("(select n, alpha from samples where among_events and scope <> 'network') as sites", sitecover.number_setting("local_delta")) }}
    ),
    -- Counting down from the highest risk, `place` is the last event that must be flagged, or the first stay that
    -- must not.
    places as (
        select
            {{ by }},
            among_events,
            case
                when not among_events
                then n + 1 - {{ sitecover.conformal_rank("n", "target_value", own_weight=0) }}
                when scope = 'site'
                then coalesce(rank, n)
                when scope = 'new_site'
                then {{ sitecover.conformal_rank("n", "alpha", own_weight=0) }}
                else {{ sitecover.conformal_rank("n", "alpha") }}
            end as place
        from samples
        left join local_ranks using (n, alpha)
        left join (select n as n_kept, alpha, true as has_rank from local_ranks) as enough using (n_kept, alpha)
        where scope = 'network' or case when among_events then has_rank else n_kept * target_value >= 10 - 1e-9 end
    ),
    holding_bins as (
        select * from places inner join bins using ({{ sample }}) where place > n_above and place <= n_above + n_inside
    ),
    stays as (
        select
            predictor,
            {{ unit }},
            fold,
            outcome,
            risk,
            {{ sitecover.risk_bin("risk", sitecover.predictor_scales(with_lines=true)) }} as bin
        from {{ ref("int_sitecover__site_risks") }}
        cross join {{ units }}
        where {{ is_flagging }}
    ),
    risks as (
        select
            {{ by }},
            among_events,
            place,
            next_risk,
            risk,
            n_above + sum(count(*)) over (partition by {{ by }} order by risk desc) as n_reached
        from stays
        inner join holding_bins using (predictor, unit, bin)
        where {{ sitecover.is_learned_from(n_parts) }} and (outcome = 1 or not among_events)
        group by {{ by }}, among_events, place, next_risk, n_above, risk
    ),
    cutoffs as (
        select
            {{ by }},
            case
                when among_events
                then max(case when n_reached >= place then risk end)
                else coalesce(min(case when n_reached < place then risk end), next_risk, {{ sitecover.infinity() }})
            end as flag_from
        from risks
        group by {{ by }}, among_events, next_risk
    )
-- Too few events to leave any out: everyone is flagged.
select predictor, target, target_value, scope, unit as site_id, held, coalesce(flag_from, 0) as flag_from
from places
left join cutoffs using ({{ by }})
