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

{# `sites` has site_id and n_events. #}
{% macro check_no_deaths(sites) %}
    select
        {{ sitecover.finding(
            "no_deaths",
            subject="'outcome'",
            n_affected=sitecover.tally(1, "n_events = 0"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when n_events = 0 then site_id end"),
        ) }}
    from {{ sites }}
{% endmacro %}
