-- A row a cohort stay, with the raw features that the predictors read.
{{ config(materialized="view", enabled=sitecover.is_studying() and sitecover.setting("predictors") | length > 0) }}
{% do sitecover.stop_on_errors(ref("int_sitecover__design_findings")) %}
select
    cohort.stay_id,
    cohort.site_id,
    cohort.fold,
    cohort.outcome
    {% for index in range(1, sitecover.n_features(ref("stg_sitecover__stays")) + 1) %}, x_{{ index }} {% endfor %}
from {{ ref("int_sitecover__cohort") }} as cohort
inner join {{ ref("stg_sitecover__stays") }} as stays on cohort.stay_id = stays.stay_id
