-- A row a check on what a fit needs. They are made in SQL, so that a Python model never has to fail.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("predictors") | length > 0) }}
{% set stays = ref("stg_sitecover__stays") %}
with
    one_class as (
        select
            {{ sitecover.finding(
                "one_class",
                subject="concat('assignment ', assignment)",
                n_affected="case when sum(n_events) in (0, sum(n)) then sum(n) end",
                n_checked="sum(n)",
            ) }}
        from {{ ref("sitecover__site_roles") }}
        where role = 'train'
        group by assignment
    ),
    features as (
        select assignment, {{ sitecover.is_varying() }} as is_varying
        from {{ ref("int_sitecover__fold_roles") }}
        left join {{ ref("int_sitecover__fold_profile") }} using (site_id, fold)
        where role = 'train'
        group by assignment, column_index
    ),
    no_feature as (
        select
            {{ sitecover.finding(
                "no_predictor_columns",
                subject="concat('predictors of assignment ', assignment)",
                n_affected="case when not bool_or(is_varying) then count(*) end",
                n_checked="count(*)",
            ) }}
        from features
        group by assignment
    )
select *
from one_class
union all
select *
from no_feature
{% for feature in sitecover.input_columns(ref("stg_sitecover__input")).features if feature.type == "text" %}
    union all
    select
        {{ sitecover.finding(
            "category_levels",
            subject=sitecover.literal(feature.name),
            n_affected="greatest(count(*) - 2000, 0)",
            n_checked="count(*)",
        ) }}
    from (select distinct x_{{ feature.index }} from {{ stays }} where x_{{ feature.index }} is not null) as levels
{% endfor %}
