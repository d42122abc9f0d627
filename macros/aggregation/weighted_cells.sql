{# The cells of the sites that hold every group, once for each weighting, with the paper's weights:
   site_weight w_h, pooled_weight omega_hg and share_ratio p_hg / p_g. Windows stand in for joins, so a null key works. #}
{% macro weighted_cells(cells, keys, site, group, n, error) %}
    {% do sitecover.checked("keys", keys, [none, "list of text"]) %}
    {% set by = (keys + [""]) | join(", ") %}
    {% set within = "partition by " ~ by %}
    with
        merged as (
            select
                {{ by }}
                {{ site }} as cell_site,
                {{ group }} as cell_group,
                cast(sum({{ n }}) as {{ sitecover.double_type() }}) as n_cell,
                {{ sitecover.total(n ~ " * " ~ error) }} / nullif(sum({{ n }}), 0) as cell_error
            from {{ cells }}
            where {{ group }} is not null
            group by {{ by }} {{ site }}, {{ group }}
        ),
        numbered as (
            select
                *,
                dense_rank() over (
                    {{ "partition by " ~ keys | join(", ") if keys }} order by cell_group
                ) as group_number
            from merged
        ),
        counted as (
            select
                *,
                max(group_number) over ({{ "partition by " ~ keys | join(", ") if keys }}) as n_groups,
                count(cell_error) over ({{ within }} cell_site) as n_groups_held
            from numbered
        ),
        complete as (
            select
                *,
                sum(n_cell) over ({{ within }} weighting, cell_site) as n_site,
                sum(n_cell) over ({{ within }} weighting, cell_group) as n_group,
                sum(n_cell) over ({{ within }} weighting) as n_all,
                count(*) over ({{ within }} weighting, cell_group) as n_sites,
                max(abs(cell_error)) over ({{ within }} weighting, cell_site) as site_gap
            from counted
            cross join (values ('patient'), ('equal')) as weightings(weighting)
            where n_groups_held = n_groups
        )
    select
        {{ by }} weighting,
        cell_site,
        cell_group,
        cell_error,
        site_gap,
        n_sites,
        case weighting when 'patient' then n_site / n_all else {{ sitecover.ratio("1", "n_sites") }} end as site_weight,
        n_cell / n_group as pooled_weight,
        (n_cell / n_site) / (n_group / n_all) as share_ratio
    from complete
{% endmacro %}
