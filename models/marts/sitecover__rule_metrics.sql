-- A row a key, over all its test stays.
with
    overall as (
        select
            {{ sitecover.key() }},
            {{ sitecover.coverage_columns() }}
            {% for kind in ["empty", "only_0", "only_1", "both"] %}
                , sum(n_{{ kind }}) / sum(n) as share_{{ kind }}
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
                max(n_uncovered_missing / nullif(n_missing, 0)) - alpha,
                max(n_uncovered_observed / nullif(n_observed, 0)) - alpha
            ) as shortfall
        from {{ ref("int_sitecover__site_panel") }}
        group by {{ sitecover.key() }}, site_id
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
    share_both
from overall
left join selected using ({{ sitecover.key() }})
left join panel using ({{ sitecover.key() }})
left join within_sites using ({{ sitecover.key() }})
