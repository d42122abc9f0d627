-- A row a predictor, alpha and group of the advised rule: the thresholds that a freeze would store, as risks. The event
-- is out of the set under rule_out_below, and its absence over rule_in_above.
{{ config(enabled=sitecover.is_studying()) }}
{% set factor, frozen = sitecover.advised_odds_factor(), sitecover.freeze_settings() %}
with
    assignments as (
        select {{ frozen.assignment if frozen else "min(assignment)" }} as assignment, count(*) as n_roles
        from {{ ref("sitecover__site_roles") }}
    ),
    own_thresholds as (
        select
            {{ sitecover.key() }},
            coalesce(column_name, '') as column_name,
            coalesce(group_name, 'all') as cell,
            least(max(case when outcome = 0 then threshold end), 1) as q_0,
            least(max(case when outcome = 1 then threshold end), 1) as q_1
        from {{ ref("int_sitecover__advised_rules") }}
        cross join assignments
        inner join {{ ref("int_sitecover__rule_thresholds") }} using ({{ sitecover.key() }})
        inner join {{ ref("int_sitecover__rule_cells") }} using (assignment, rule, cell)
        where site_id is null or site_id = {{ sitecover.all_sites() }}
        group by {{ sitecover.key() }}, column_name, group_name
    ),
    -- A patient is in one cell of every column, and meets the largest threshold. So nobody gets one under a column's
    -- least.
    floors as (
        select
            *,
            min(q_0) over (partition by {{ sitecover.key() }}, column_name) as floor_0,
            min(q_1) over (partition by {{ sitecover.key() }}, column_name) as floor_1
        from own_thresholds
    ),
    thresholds as (
        select
            {{ sitecover.key() }},
            cell,
            greatest(q_0, max(floor_0) over (partition by {{ sitecover.key() }})) as q_0,
            greatest(q_1, max(floor_1) over (partition by {{ sitecover.key() }})) as q_1
        from floors
    ),
    -- A set holds the event if 1 - risk <= q_1. From 0.5 up, 1 - risk is rounded to a multiple of 2^-53, so risks
    -- down to half that step under 1 - q_1 still meet it. The risk on that edge may round either way.
    edges as (
        select
            *,
            case when q_1 < 0.5 then 1 - q_1 else greatest((1 - q_1) - {{ sitecover.double(2 ** -54) }}, 0) end as edge
        from thresholds
    ),
    scores as (
        select
            *, case when 1 - edge <= q_1 then edge else edge + edge * {{ sitecover.double(1.2e-16) }} end as least_met
        from edges
    ),
    cutoffs as (
        select
            predictor,
            alpha,
            rule,
            cell,
            assignment,
            {% if factor == 1 %} least_met as rule_out_below, q_0 as rule_in_above
            {% else %}
                -- Undoing an odds factor rounds, so each cut-off moves outward, by a part in 10^12, to keep its ties.
                {{ sitecover.shift_odds("least_met", "(1 / odds_factor)") }} * (1 - 1e-12) as rule_out_below,
                least({{ sitecover.shift_odds("q_0", "(1 / odds_factor)") }} * (1 + 1e-12), 1) as rule_in_above
            {% endif %}
        from scores
    ),
    -- Under panel_label a patient's tier depends on several cells, so no one of them has counts.
    tiers as (
        select
            predictor,
            alpha,
            cell,
            count(*) as n,
            {{ sitecover.tally(1, "risk < rule_out_below and risk <= rule_in_above") }} as n_low,
            {{ sitecover.tally(1, "risk >= rule_out_below and risk > rule_in_above") }} as n_high
        from {{ ref("int_sitecover__site_risks") }}
        inner join cutoffs using (predictor)
        where is_tested and risk_source in (-1, assignment) and rule <> 'panel_label'
        group by predictor, alpha, cell
    )
    {% set scales = sitecover.predictor_scales(with_lines=true) %}
select
    predictor,
    alpha,
    rule,
    cell,
    assignment,
    rule_out_below,
    rule_in_above,
    {{ sitecover.own_score("rule_out_below", scales) }} as rule_out_score,
    {{ sitecover.own_score("rule_in_above", scales) }} as rule_in_score,
    n,
    n_low,
    n_high
from cutoffs
left join tiers using (predictor, alpha, cell)
