-- A row a key, over all its test stays.
{{ config(enabled=sitecover.is_studying()) }}
with
    overall as (
        select
            {{ sitecover.key() }},
            {{ sitecover.coverage_columns() }}
            {% for kind in ["empty", "only_0", "only_1", "both"] %}
                , {{ sitecover.ratio("sum(n_" ~ kind ~ ")", "sum(n)") }} as share_{{ kind }}
            {% endfor %}
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}
    ),

    selected as (
        select {{ sitecover.key() }}, {{ sitecover.gap_columns("selected") }}
        from {{ ref("sitecover__coverage_by_state") }}
        group by {{ sitecover.key() }}
    ),
    panel as (
        select
            {{ sitecover.key() }},
            {{ sitecover.gap_columns("panel") }},
            max(abs(standardised_error)) as panel_gap_standardised
        from {{ ref("sitecover__panel") }}
        group by {{ sitecover.key() }}
    ),
    sites as (
        select
            {{ sitecover.key() }},
            greatest(
                0,
                max({{ sitecover.ratio("n_uncovered_missing", "n_missing") }}) - alpha,
                max({{ sitecover.ratio("n_uncovered_observed", "n_observed") }}) - alpha
            ) as shortfall
        from {{ ref("int_sitecover__site_panel") }}
        group by {{ sitecover.key() }}, site_id
    ),
    site_coverage as (
        select
            {{ sitecover.key() }},
            site_id,
            {{ sitecover.ratio("sum(n_covered)", "sum(n)") }} as coverage,
            sum(n_covered) >= {{ sitecover.conformal_rank("sum(n)", "alpha", own_weight=0) }} as is_at_target,
            row_number() over (
                partition by {{ sitecover.key() }}
                order by {{ sitecover.ratio("sum(n_covered)", "sum(n)") }}, {{ sitecover.in_byte_order("site_id") }}
            ) as place
        from {{ ref("sitecover__cells") }}
        group by {{ sitecover.key() }}, site_id
    ),
    reach as (
        select
            {{ sitecover.key() }},
            {{ sitecover.ratio(sitecover.tally(1, "is_at_target"), "count(*)") }} as share_sites_at_target,
            max(case when place = 1 then site_id end) as worst_site_id,
            min(coverage) as worst_site_coverage
        from site_coverage
        group by {{ sitecover.key() }}
    ),
    site_outcomes as (
        select
            {{ sitecover.key() }},
            site_id,
            sum(n_covered) >= {{ sitecover.conformal_rank("sum(n)", "alpha", own_weight=0) }} as is_at_target
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, site_id, outcome
    ),
    sites_with_both as (
        select {{ sitecover.key() }}, bool_and(is_at_target) as is_at_target
        from site_outcomes
        group by {{ sitecover.key() }}, site_id
        having count(*) = 2
    ),
    reach_on_both as (
        select
            {{ sitecover.key() }},
            {{ sitecover.ratio(sitecover.tally(1, "is_at_target"), "count(*)") }} as share_sites_at_target_both
        from sites_with_both
        group by {{ sitecover.key() }}
    ),
    within_sites as (
        select {{ sitecover.key() }}, {{ sitecover.mean("shortfall") }} as site_shortfall
        from sites
        group by {{ sitecover.key() }}
    )
select
    {{ sitecover.key() }},
    n,
    n_events,
    coverage,
    coverage_0,
    coverage_1,
    coverage_1_bound,
    set_size,
    selected_gap,
    selected_shortfall,
    selected_excess,
    panel_gap,
    panel_shortfall,
    panel_excess,
    panel_gap_standardised,
    site_shortfall,
    share_empty,
    share_only_0,
    share_only_1,
    share_both,
    share_sites_at_target,
    worst_site_id,
    worst_site_coverage,
    share_sites_at_target_both
from overall
inner join reach using ({{ sitecover.key() }})
left join reach_on_both using ({{ sitecover.key() }})
left join selected using ({{ sitecover.key() }})
left join panel using ({{ sitecover.key() }})
left join within_sites using ({{ sitecover.key() }})
