{% macro group_errors(cells, keys=[], site="site_id", group="is_missing", n="n", error="error") %}
    {% set by = (keys + ["weighting"]) | join(", ") %}
    with weighted as ({{ sitecover.weighted_cells(cells, keys, site, group, n, error) }})
    select
        {{ by }},
        cell_group as {{ group }},
        max(n_sites) as n_sites,
        {{ sitecover.total("pooled_weight * cell_error") }} as pooled_error,
        {{ sitecover.total("site_weight * cell_error") }} as common_error,
        {{ sitecover.total("site_weight * abs(cell_error)") }} as absolute_error,
        {{ sitecover.total("site_weight * site_gap") }} as within_site_gap
    from weighted
    group by {{ by }}, cell_group
{% endmacro %}

{% macro aggregation(cells, keys=[], site="site_id", group="is_missing", n="n", error="error") %}
    {% set by = (keys + ["weighting"]) | join(", ") %}
    with errors as ({{ sitecover.group_errors(cells, keys, site, group, n, error) }})
    select
        {{ by }},
        max(n_sites) as n_sites,
        max(abs(pooled_error)) as pooled_gap,  -- max_g |sum_h omega_hg e_hg|
        max(abs(common_error)) as a,  -- max_g |sum_h w_h e_hg|
        max(absolute_error) as d,  -- max_g sum_h w_h |e_hg|
        max(within_site_gap) as b  -- sum_h w_h max_g |e_hg|, the same in every group
    from errors
    group by {{ by }}
{% endmacro %}
