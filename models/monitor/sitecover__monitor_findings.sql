-- A row a check on the new stays, and on the alarms of each site's last three months.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set checks = ["select * from " ~ ref("int_sitecover__new_findings")] %}
{% for name, mart, subject, alarm, message in [
    ["coverage_alarm", "sitecover__monitor", "'coverage'", "has_coverage_alarm", "have fallen below their target coverage."],
    ["missingness_alarm", "sitecover__monitor_missingness", "measurement", "has_alarm", "have moved in how often this measurement is missing."],
] %}
    {% set check %}
        with
            months as (
                select {{ subject }} as subject, site_id, {{ alarm }} as has_alarm, dense_rank() over (partition by site_id order by month desc) as age
                from {{ ref(mart) }}
            ),
            sites as (select subject, site_id, bool_or(has_alarm) as has_alarm from months where age <= 3 group by subject, site_id)
        select
            {{ sitecover.finding(name, "warn", "subject", "count_if(has_alarm)", "count(*)", "sites", message,
                sitecover.first_names("case when has_alarm then site_id end")) }}
        from sites
        group by subject
    {% endset %}
    {% do checks.append(check) %}
{% endfor %}
{% set unmonitored %}
    select
        {{ sitecover.finding("unmonitored", "warn", "'new stays'", "count_if(risk is null or site_id is null or month is null)", "count(*)", "stays",
            "have no probability, site or admission time, and are not monitored.") }}
    from {{ ref("int_sitecover__current_stays") }}
{% endset %}
{{ sitecover.with_status(sitecover.union_checks(checks + [unmonitored])) }}
