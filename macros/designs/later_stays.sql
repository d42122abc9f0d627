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

{# What is learned from stays is judged on others: the later stays, or else each of `n_parts` sets of folds from the rest.
   A fit is named by the part that it `held` out. The one that is kept is -1, and leaves out only the later stays. #}
{% macro held_parts(n_parts=10) %}
    {{ return(sitecover.numbers(-1, -1 if sitecover.setting("test_from") else n_parts - 1, "held")) }}
{% endmacro %}

{% macro is_learned_from(n_parts=10) %}
    {{ return("fold <> " ~ sitecover.later_fold() ~ " and fold % " ~ n_parts ~ " <> held") }}
{% endmacro %}

{# The fit by which a fold is judged, or null. #}
{% macro judged_by(n_parts=10) %}
    {{ return("case when fold = " ~ sitecover.later_fold() ~ " then -1 end" if sitecover.setting("test_from") else "fold % " ~ n_parts) }}
{% endmacro %}
