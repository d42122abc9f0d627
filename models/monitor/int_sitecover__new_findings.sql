-- A row a check on the new stays. An error here stops the build before any set is made.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns, stays = sitecover.new_columns(), ref("stg_sitecover__new_input") %}
{% set checks = [
    sitecover.check_stay_ids(stays, columns.roles.stay_id),
    sitecover.check_outcome(stays, columns.roles.outcome, sitecover.setting("event"), may_lack_events=true),
] %}
{% if columns.risk %} {% do checks.append(sitecover.check_probability(stays, columns.risk)) %} {% endif %}
{% for role in ["admitted_at", "outcome_at"] if role in columns.roles %}
    {% set column = columns.roles[role] %}
    {% set times %}
        select
            {{ sitecover.finding(
                "times", "error", sitecover.literal(column.name),
                "count(" ~ column.sql ~ ") - count(try_cast(cast(" ~ column.sql ~ " as string) as timestamp))", "count(" ~ column.sql ~ ")", "values",
                "are not dates or times. Cast the column.",
            ) }}
        from {{ stays }}
    {% endset %}
    {% do checks.append(times) %}
{% endfor %}
{{ sitecover.union_checks(checks) }}
