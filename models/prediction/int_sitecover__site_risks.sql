-- A row a test stay in each distinct evaluation of its site. A supplied probability is the same in every assignment,
-- so its stays appear once, as assignment -1.
{{ config(materialized="view") }}
{% for name in sitecover.setting("risk_columns") %}
    select -1 as assignment, {{ sitecover.literal(name) }} as predictor, site_id, risk_{{ loop.index }} as risk, outcome
    from {{ ref("int_sitecover__cohort") }}
    inner join
        (select distinct site_id, fold from {{ ref("int_sitecover__fold_roles") }} where role = 'test') as tested
        using (site_id, fold)
    {% if not loop.last or sitecover.setting("predictors") %}
        union all
    {% endif %}
{% endfor %}
{% if sitecover.setting("predictors") %}
    select assignment, predictor, site_id, risk, outcome
    from {{ ref("int_sitecover__fitted_risks") }}
    where role = 'test'
{% endif %}
