-- A row a check on a predictor's ranking or scale, over all tested sites or by site.
{{ config(enabled=sitecover.is_studying()) }}
{% set sites, totals = ref("sitecover__site_performance"), ref("int_sitecover__predictor_totals") %}
{% set is_balanced = "lr" in sitecover.setting("predictors") and sitecover.fit_settings().lr.class_weight == "balanced" %}
with
    findings as (
        {{ sitecover.union_checks([
            sitecover.check_weak_predictor(totals),
            sitecover.check_weak_sites(sites),
            sitecover.check_scale(totals, is_by_site=false),
            sitecover.check_scale(sites, is_by_site=true),
        ]) }}
    )
select
    check_name,
    -- The paper's lr weights deaths and survivors equally, so its scale is off by design.
    case
        when {{ is_balanced }} and check_name = 'risk_scale' and subject in ('predictor lr', 'predictor lr by site')
        then 'note'
        else severity
    end as severity,
    subject,
    n_affected,
    n_checked,
    unit,
    message,
    detail,
    code
from findings
