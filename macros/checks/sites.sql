{# Checks on counts by site. #}
{# `missingness` has site_id, measurement, n and n_missing. #}
{% macro check_never_recorded(missingness) %}
    select
        {{ sitecover.finding(
            "never_recorded", "warn", "measurement", sitecover.tally(1, "n_missing = n"), "count(*)", "sites",
            "never record this measurement. Is a feed or a mapping absent there?",
            sitecover.first_names("case when n_missing = n then site_id end"),
        ) }}
    from {{ missingness }}
    group by measurement
{% endmacro %}

{# `sites` has site_id and n_events. #}
{% macro check_no_deaths(sites) %}
    select
        {{ sitecover.finding(
            "no_deaths", "warn", "'outcome'", sitecover.tally(1, "n_events = 0"), "count(*)", "sites",
            sitecover.worded("have no deaths, so their death coverage and AUROC are unknown."),
            sitecover.first_names("case when n_events = 0 then site_id end"),
        ) }}
    from {{ sites }}
{% endmacro %}
