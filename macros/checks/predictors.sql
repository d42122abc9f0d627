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
            detail=sitecover.five_examples("case when is_far then " ~ ("site_id" if is_by_site else "'its mean is ' || " ~ sitecover.percent("expected_events / n")) ~ " end"),
        ) }}
    from judged
    group by predictor
{% endmacro %}
