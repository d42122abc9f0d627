{# Tests for a user's own table of stays. #}
{% test has_columns(model, columns) %}
    {% set present, rows = sitecover.describe(model), [] %}
    {% for name in columns %}
        {% do rows.append([sitecover.literal(name), (name | lower not in present) | int]) %}
    {% endfor %}
    {{ sitecover.failures_of(
        "select " ~ sitecover.finding("missing_column", subject="name", n_affected="is_absent", n_checked=1)
        ~ " from " ~ sitecover.rows(rows, ["name", "is_absent"], "wanted")
    ) }}
{% endtest %}

{% test stay_id(model, column_name) %}
    {{ sitecover.failures_of(sitecover.check_stay_ids(model, sitecover.column_of(model, column_name))) }}
{% endtest %}

{% test binary_outcome(model, column_name, event=none, non_event=none) %}
    {% set check = sitecover.check_outcome(model, sitecover.column_of(model, column_name), event, non_event) %}
    {{ sitecover.failures_of("select * from (" ~ check ~ ") as checked where severity = 'error'") }}
{% endtest %}

{% test probability(model, column_name) %}
    {% set check = sitecover.check_probability(model, sitecover.column_of(model, column_name)) %}
    {{ sitecover.failures_of("select * from (" ~ check ~ ") as checked where severity = 'error'") }}
{% endtest %}

{% test recorded_at_every_site(model, column_name, site="site_id") %}
    {{ config(severity="warn") }}
    {% set column = sitecover.column_of(model, column_name) %}
    {% set missingness %}
        (
            select
                {{ sitecover.as_id(sitecover.column_of(model, site)) }} as site_id,
                {{ sitecover.literal(column.name) }} as measurement,
                count(*) as n,
                count(*) - count({{ sitecover.as_feature(column) }}) as n_missing
            from {{ model }}
            group by 1
        ) as missingness
    {% endset %}
    {{ sitecover.failures_of(sitecover.check_never_recorded(missingness)) }}
{% endtest %}

{% test deaths_at_every_site(model, column_name, site="site_id", event=none, non_event=none) %}
    {{ config(severity="warn") }}
    {% set sites %}
        (
            select
                {{ sitecover.as_id(sitecover.column_of(model, site)) }} as site_id,
                count(*) as n,
                {{ sitecover.tally(1, sitecover.as_outcome(sitecover.column_of(model, column_name), event, non_event) ~ " = 1") }} as n_events
            from {{ model }}
            group by 1
        ) as sites
    {% endset %}
    {{ sitecover.failures_of(sitecover.check_no_deaths(sites, "read from " ~ column_name)) }}
{% endtest %}

{% test no_sentinels(model, column_name) %}
    {{ config(severity="warn") }}
    {{ sitecover.failures_of(sitecover.check_sentinels(sitecover.column_counts(model, column_name))) }}
{% endtest %}

{% test no_leak(model, column_name, outcome="outcome", event=none, non_event=none) %}
    {{ config(severity="warn") }}
    {{ sitecover.failures_of(sitecover.check_leaks(sitecover.column_counts(model, column_name, outcome, event, non_event))) }}
{% endtest %}

{% test not_id_like(model, column_name) %}
    {{ config(severity="warn") }}
    {{ sitecover.failures_of(sitecover.check_id_like(sitecover.column_counts(model, column_name))) }}
{% endtest %}
