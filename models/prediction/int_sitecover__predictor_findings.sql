-- A row a check on a predictor's ranking or scale, over all tested sites or by site. Calibration makes any score
-- reach its coverage, so coverage cannot show these.
{{ config(enabled=sitecover.is_studying()) }}
{% set sites, totals = ref("sitecover__site_performance"), ref("int_sitecover__predictor_totals") %}
{% set is_balanced = "lr" in sitecover.setting("predictors") and sitecover.fit_settings().lr.class_weight == "balanced" %}
with
    findings as (
        select
            {{ sitecover.finding(
                "weak_predictor",
                subject="'predictor ' || predictor",
                n_affected="case when is_weak then 1 end",
                n_checked="case when auroc is not null then 1 end",
                detail="'AUROC ' || cast(cast(auroc as decimal(3, 2)) as " ~ dbt.type_string() ~ ") || case when is_backwards then "
                ~ sitecover.say("; it runs backwards: is it the probability of survival?") ~ " else '' end",
            ) }}
        from {{ totals }}
        union all
        select
            {{ sitecover.finding(
                "weak_sites",
                subject="'predictor ' || predictor || ' by site'",
                n_affected=sitecover.tally(1, "is_weak"),
                n_checked="count(*)",
                detail=sitecover.five_examples("case when is_weak then site_id end"),
            ) }}
        from {{ sites }}
        where is_weak is not null
        group by predictor
        union all
        select *
        from ({{ sitecover.check_scale(totals, is_by_site=false) }}) as overall
        union all
        select *
        from ({{ sitecover.check_scale(sites, is_by_site=true) }}) as by_site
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
