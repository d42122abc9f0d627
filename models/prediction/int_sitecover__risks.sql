-- A row an assignment, predictor and stay outside training: fitted and supplied probabilities, with the stay's mask.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% do sitecover.stop_on_errors(ref("int_sitecover__design_findings")) %}
{% set cohort = ref("int_sitecover__cohort") %}
{% set columns = (["assignment", "stay_id", "site_id", "role", "outcome"] + sitecover.mask_words_of(cohort)) | join(", ") %}
{% for name in sitecover.setting("risk_columns") %}
    select {{ sitecover.literal(name) }} as predictor, risk_{{ loop.index }} as risk, {{ columns }}
    from {{ cohort.include(database=false) }}
    inner join {{ ref("int_sitecover__fold_roles").include(database=false) }} using (site_id, fold)
    where role <> 'train'
    {% if not loop.last or sitecover.setting("predictors") %}
        union all
    {% endif %}
{% endfor %}
{% if sitecover.setting("predictors") %}
    select predictor, risk, {{ columns }} from {{ ref("int_sitecover__fitted_risks").include(database=false) }}
{% endif %}
