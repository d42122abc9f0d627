{# The stays admitted from sitecover_test_from on are a fold of their own, after the ten that patients are drawn into. #}
{% macro later_fold() %} {{ return(10) }} {% endmacro %}

{# One assignment, as in a deployment. Every site's later stays are tested. Its earlier patients are split 60/20/20% to
   train, select and calibrate, or 50/50% with nothing to train. #}
{% macro design_later_stays(sites, is_training) %}
    select
        1 as assignment,
        site_id,
        fold,
        case
            when fold = {{ sitecover.later_fold() }}
            then 'test'
            when fold < {{ 2 if is_training else 5 }}
            then 'select'
            when fold < {{ 4 if is_training else 10 }}
            then 'calibrate'
            else 'train'
        end as role
    from {{ sites }}
    cross join {{ sitecover.numbers(0, sitecover.later_fold(), "fold") }}
{% endmacro %}
