{# Each site is tested under three rotations of the others: two select, a fifth calibrate and the rest train. With
   nothing to train, half select and half calibrate. #}
{% macro design_rotate_sites(sites, is_training) %}
    with
        places as (
            select
                3 * (tested.site_number - 1) + rotation + 1 as assignment,
                sites.site_id,
                sites.site_id = tested.site_id as is_test,
                sites.n_sites - 1 as n_others,
                (
                    (sites.site_number - tested.site_number - 1 + sites.n_sites) % sites.n_sites
                    + cast(floor({{ sitecover.ratio("rotation * (sites.n_sites - 1)", "3") }}) as bigint)
                )
                % greatest(sites.n_sites - 1, 1) as place
            from {{ sites }} as tested
            cross join {{ sites }} as sites
            cross join {{ sitecover.numbers(0, 2, "rotation") }}
        )
    select
        assignment,
        site_id,
        fold,
        case
            when is_test
            then 'test'
            {% if is_training %}
                when place < 2
                then 'select'
                when place < 2 + greatest(1, floor({{ sitecover.ratio("n_others", "5") }} + 0.5))
                then 'calibrate'
                else 'train'
            {% else %}
                when place < greatest(2, floor({{ sitecover.ratio("n_others", "2") }})) then 'select' else 'calibrate'
            {% endif %}
        end as role
    from places
    cross join {{ sitecover.numbers(0, 9, "fold") }}
{% endmacro %}
