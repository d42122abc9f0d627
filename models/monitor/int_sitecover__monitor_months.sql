-- A row an applied calibrator, site (or all_sites) and month, with whether the month's outcomes are all due.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set counts = ref("int_sitecover__monitor_counts") %}
{% set sums = ["n", "n_unscored", "n_high", "n_labelled", "n_events", "n_misses", "n_missed_events", "n_flagged", "n_caught"] %}
{% set month_number = sitecover.month_number("month") %}
with
    networks as (select name, version from {{ counts }} group by name, version having count(distinct site_id) > 1),
    all_months as (
        select name, version, alpha, site_id, month, {{ sums | join(", ") }}, expected_events
        from {{ counts }}
        union all
        select
            name,
            version,
            alpha,
            {{ sitecover.all_sites() }} as site_id,
            month
            {% for name in sums %}, {{ sitecover.tally(name) }} as {{ name }} {% endfor %},
            {{ sitecover.total("expected_events") }} as expected_events
        from {{ counts }}
        inner join networks using (name, version)
        group by name, version, alpha, month
    )
select
    *,
    max({{ month_number }}) over (partition by name, version) - {{ month_number }}
    > {{ sitecover.setting("outcome_months") }} as is_complete
from all_months
