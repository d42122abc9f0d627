{# What a fit needs, checked in SQL so that a Python model never has to fail. #}
{% macro training_checks() %}
    {% set one_class %}
        select
            {{ sitecover.finding(
                "training_data", "error", "concat('assignment ', assignment)",
                "case when sum(n_events) in (0, sum(n)) then sum(n) end", "sum(n)", "training stays",
                "have the same outcome. With one class, no predictor can be fitted.",
            ) }}
        from {{ ref("sitecover__site_roles") }}
        where role = 'train'
        group by assignment
    {% endset %}

    {% set no_feature %}
        with
            features as (
                select assignment, {{ sitecover.is_varying() }} as is_varying
                from {{ ref("int_sitecover__fold_roles") }}
                left join {{ ref("int_sitecover__fold_profile") }} using (site_id, fold)
                where role = 'train'
                group by assignment, column_index
            )
        select
            {{ sitecover.finding(
                "training_data", "error", "concat('predictors of assignment ', assignment)",
                "case when not bool_or(is_varying) then count(*) end", "count(*)", "predictor columns",
                "are absent or constant in the training data. Add predictors, or name a probability in sitecover_risk_columns.",
            ) }}
        from features
        group by assignment
    {% endset %}

    {% set checks, stays = [one_class, no_feature], ref("stg_sitecover__stays") %}
    {% for feature in sitecover.input_columns().features if feature.type == "text" %}
        {% set levels %}
            select
                {{ sitecover.finding(
                    "category_levels", "error", sitecover.literal(feature.name), "greatest(count(*) - 2000, 0)", "count(*)", "levels",
                    "are past the limit of 2,000 for a category. If it is an id, a date or free text, add it to sitecover_exclude.",
                ) }}
            from (select distinct x_{{ feature.index }} from {{ stays }} where x_{{ feature.index }} is not null) as levels
        {% endset %}
        {% do checks.append(levels) %}
    {% endfor %}
    {{ return(checks) }}
{% endmacro %}
