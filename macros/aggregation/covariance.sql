{% macro covariance(cells, keys=[], site="site_id", group="is_missing", n="n", error="error") %}
    {% set by = (keys + ["cell_group"]) | join(", ") %}
    with
        weighted as ({{ sitecover.weighted_cells(cells, keys, site, group, n, error) }}),
        centred as (
            select *, {{ sitecover.total("site_weight * cell_error", "over (partition by " ~ by ~ ")") }} as mean_error
            from weighted
            where weighting = 'patient'
        )
    select
        {% for key in keys %} {{ key }}, {% endfor %}
        cell_group as {{ group }},
        {{ sitecover.total("pooled_weight * cell_error") }} as pooled_error,
        max(mean_error) as common_error,
        {{ sitecover.total("site_weight * (share_ratio - 1) * (cell_error - mean_error)") }} as covariance
    from centred
    group by {{ by }}
{% endmacro %}
