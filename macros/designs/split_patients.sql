{# Each site is tested three times, while the others' patients are split 60/20/20% to train, select and calibrate, or
   50/50% with nothing to train. A lone site is split 40/20/20/20%, or 30/30/40%. #}
{% macro design_split_patients(sites, is_training) %}
    with
        places as (
            select
                3 * (tested.site_number - 1) + rotation + 1 as assignment,
                sites.site_id,
                sites.site_id = tested.site_id as is_tested_site,
                sites.n_sites = 1 as is_alone,
                fold,
                (fold + 3 * rotation) % 10 as place
            from {{ sites }} as tested
            cross join {{ sites }} as sites
            cross join {{ sitecover.numbers(0, 2, "rotation") }}
            cross join {{ sitecover.numbers(0, 9, "fold") }}
        )
    select
        assignment,
        site_id,
        fold,
        case
            when is_tested_site and not is_alone
            then 'test'
            {% if is_training %}
                when place < 2
                then 'select'
                when place < 4
                then 'calibrate'
                when place < 6 and is_alone
                then 'test'
                else 'train'
            {% else %}
                when place < case when is_alone then 3 else 5 end
                then 'select'
                when place < case when is_alone then 6 else 10 end
                then 'calibrate'
                else 'test'
            {% endif %}
        end as role
    from places
{% endmacro %}
