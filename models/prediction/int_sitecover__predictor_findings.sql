-- A row a check on a predictor's ranking or scale, over all tested sites or by site. Calibration makes any score
-- reach its coverage, so coverage cannot show these.
{{ config(enabled=sitecover.is_studying()) }}
{% set sites, totals = ref("sitecover__site_performance"), ref("int_sitecover__predictor_totals") %}
{% set is_balanced = "lr" in sitecover.setting("predictors") and sitecover.fit_settings().lr.class_weight == "balanced" %}
{% set advice, claims = [], " where " ~ sitecover.claims_percentages() %}
{% for name, scale in sitecover.predictor_scales().items() %}
    {% set option = "" if name in sitecover.setting("predictors") else ": try --risk " ~ name ~ "=" ~ scale.backwards %}
    {% do advice.append("when " ~ sitecover.literal(name) ~ " then " ~ sitecover.literal("; it runs backwards" ~ option)) %}
{% endfor %}
with
    findings as (
        select
            {{ sitecover.finding(
                "weak_predictor",
                subject="'predictor ' || predictor",
                n_affected="case when is_weak then 1 end",
                n_checked="case when auroc is not null then 1 end",
                detail="'AUROC ' || cast(cast(whole_auroc as decimal(3, 2)) as " ~ dbt.type_string() ~ ") || case when is_backwards then "
                ~ "case predictor " ~ advice | join(" ") ~ " end else '' end",
            ) }}
        from {{ totals }}
        left join
            (
                select predictor, auroc as whole_auroc from {{ ref("sitecover__performance") }} where population = 'all'
            ) as wholes using (predictor)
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
        from ({{ sitecover.check_scale(totals ~ claims, is_by_site=false) }}) as overall
        union all
        select *
        from ({{ sitecover.check_scale(sites ~ claims, is_by_site=true) }}) as by_site
        {% if sitecover.is_mending() %}
            {% for code, is_found in {"unmended": "method is null", "mended_at_one_site": "n_sites = 1"}.items() %}
                union all
                select
                    {{ sitecover.finding(code, "'predictor ' || predictor", "case when " ~ is_found ~ " then 1 end", 1) }}
                from (select distinct predictor from {{ ref("int_sitecover__mending_counts") }}) as supplied
                left join
                    (select * from {{ ref("sitecover__mending") }} where site_id is null) as mended using (predictor)
            {% endfor %}
            union all
            select
                {{ sitecover.finding(
                    "still_wrong", "'predictor ' || predictor", "case when bool_or(is_still_wrong) then 1 end", 1,
                    detail=sitecover.five_examples("case when is_still_wrong then coalesce(place, 'all sites together') end"),
                ) }}
            from
                (
                    select predictor, site_id as place, is_helped, is_still_wrong
                    from {{ ref("sitecover__mending") }}
                    union all
                    -- The decision names these for a score that claims percentages.
                    select predictor, {{ sitecover.group_title() }}, false, true
                    from {{ ref("sitecover__fairness") }}
                    where is_miscalibrated and not {{ sitecover.claims_percentages() }}
                ) as places
            group by predictor
            having bool_or(place is null and is_helped)
        {% endif %}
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
