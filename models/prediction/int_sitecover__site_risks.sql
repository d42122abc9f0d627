-- A row a stay outside training and distinct risk_source, which is the assignment that fitted the predictor. A supplied
-- probability is the same in every assignment, so its stays appear once, with -1.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set words = sitecover.mask_words_of(ref("int_sitecover__cohort")) | join(", ") %}
{% for name in sitecover.setting("risk_columns") %}
    select
        -1 as risk_source,
        {{ sitecover.literal(name) }} as predictor,
        stay_id,
        site_id,
        fold,
        risk_{{ loop.index }} as risk,
        outcome,
        is_tested,
        {{ words }}
    from {{ ref("int_sitecover__cohort").include(database=false) }}
    inner join
        (
            select site_id, fold, bool_or(role = 'test') as is_tested
            from {{ ref("int_sitecover__fold_roles").include(database=false) }}
            where role <> 'train'
            group by site_id, fold
        ) as folds using (site_id, fold)
    {% if not loop.last or sitecover.setting("predictors") %}
        union all
    {% endif %}
{% endfor %}
{% if sitecover.setting("predictors") %}
    select
        assignment as risk_source,
        predictor,
        stay_id,
        site_id,
        fold,
        risk,
        outcome,
        role = 'test' as is_tested,
        {{ words }}
    from {{ ref("int_sitecover__fitted_risks").include(database=false) }}
{% endif %}
