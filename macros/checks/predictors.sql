{# Checks on a predictor itself. Calibration makes any score reach its coverage, so coverage cannot show these. `sites` is
   sitecover__site_performance, and `totals` is int_sitecover__predictor_totals. #}
{% macro check_weak_predictor(totals) %}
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
{% endmacro %}

{% macro check_weak_sites(sites) %}
    select
        {{ sitecover.finding(
            "weak_sites",
            subject="'predictor ' || predictor || ' by site'",
            n_affected=sitecover.tally(1, "is_weak"),
            n_checked="count(*)",
            detail=sitecover.first_names("case when is_weak then site_id end"),
        ) }}
    from {{ sites }}
    where is_weak is not null
    group by predictor
{% endmacro %}

{# Expected deaths that are twice those observed, or three times at a site, or as many times fewer, and by more than chance. #}
{% macro check_scale(rows, is_by_site) %}
    {% set factor = 3 if is_by_site else 2 %}
    {% set observed, expected = sitecover.ratio("n_events", "n"), "least(greatest(expected_events / n, 1e-9), 1 - 1e-9)" %}
    {% set level = "0.025e0 / count(*) over (partition by predictor)" %}
    with
        leveled as (select *, {{ level }} as level from {{ rows }}),
        judged as (
            select
                *,
                (
                    expected_events > {{ factor }} * n_events
                    and {{ sitecover.is_below(observed, "n", expected, "level") }}
                )
                or (
                    n_events > {{ factor }} * expected_events
                    and {{ sitecover.is_above(observed, "n", expected, "level") }}
                ) as is_far
            from leveled
        )
    select
        {{ sitecover.finding(
            "risk_scale_at_sites" if is_by_site else "risk_scale",
            subject="'predictor ' || predictor" ~ (" || ' by site'" if is_by_site else ""),
            n_affected=sitecover.tally(1, "is_far"),
            n_checked="count(*)",
            detail=sitecover.first_names("case when is_far then " ~ ("site_id" if is_by_site else "'its mean is ' || " ~ sitecover.percent("expected_events / n")) ~ " end"),
        ) }}
    from judged
    group by predictor
{% endmacro %}
