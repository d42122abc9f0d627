{# Checks on counts by site. #}
{# `missingness` has site_id, measurement, n and n_missing. #}
{% macro check_never_recorded(missingness) %}
    select
        {{ sitecover.finding(
            "never_recorded",
            subject="measurement",
            n_affected=sitecover.tally(1, "n_missing = n"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when n_missing = n then site_id end"),
        ) }}
    from {{ missingness }}
    group by measurement
{% endmacro %}

{# `sites` has site_id, n and n_events. Where the others' rate would give a site ten deaths, its outcomes are suspect. #}
{% macro check_no_deaths(sites, event=none) %}
    with
        judged as (
            select *, n * sum(n_events) over () >= 10 * (sum(n) over () - n) and sum(n_events) over () > 0 as is_large
            from {{ sites }}
        )
    {% for code, is_found in {"no_deaths": "n_events = 0 and not is_large", "eventless_sites": "n_events = 0 and is_large"}.items() %}
        select
            {{ sitecover.finding(
                code,
                subject="'outcome'",
                n_affected=sitecover.tally(1, is_found),
                n_checked="count(*)",
                detail=sitecover.five_examples("case when " ~ is_found ~ " then site_id end"),
                event=event or sitecover.event_definition(),
            ) }}
        from judged {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}
