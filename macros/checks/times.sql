{# Times of records that would be misread. `times` pairs relations with their columns of times. #}
{% macro time_checks(records, columns, tables, times) %}
    {% set numbers = times | selectattr("1.type", "eq", "number") | list %}
    {% set checks, counted = [sitecover.check_zones(times, records.visits)], [] %}
    {% set outcome_times = [columns.event_at, columns.outcome_at, tables.get("events", {}).time] %}
    {% for relation, column in numbers %}
        {% set value, hours = sitecover.as_feature(column), "(" ~ sitecover.as_seconds(column) ~ " / 3600)" %}
        {% set n = "count(" ~ value ~ ")" %}
        {# A spreadsheet's day number for 1970 is 25,569. #}
        {% do counted.append([
            "not_hours", relation, column,
            "case when min(" ~ value ~ ") >= 25569 and min(" ~ hours ~ ") >= 25569 then " ~ n ~ " else " ~ sitecover.tally(1, "abs(" ~ hours ~ ") > 100000") ~ " end",
        ]) %}
        {% if not sitecover.is_named("time_unit") %}
            {% set n_long = sitecover.tally(1, hours ~ " > " ~ [720, sitecover.setting("event_within_hours") or 0] | max) %}
            {% set n_short = sitecover.tally(1, hours ~ " < 24") %}
            {% do counted.append(["like_minutes", relation, column, "case when 4 * " ~ n_long ~ " > " ~ n ~ " then " ~ n_long ~ " end"]) %}
            {% if column in outcome_times %}
                {% do counted.append(["like_days", relation, column, "case when " ~ n ~ " >= 20 and 5 * " ~ n_short ~ " > 4 * " ~ n ~ " then " ~ n_short ~ " end"]) %}
            {% endif %}
        {% endif %}
    {% endfor %}
    {% if columns.event_at and columns.event_at.type != "number" and not columns.outcome and "events" not in tables %}
        {% do counted.append(["placeholder_events", records.stays, columns.event_at, sitecover.tally(1, sitecover.is_placeholder(sitecover.as_written_time(columns.event_at)))]) %}
    {% endif %}
    {# Another zone's midnights have one time of day, or two with summer time. #}
    {% for relation, column in times if column.dtype == sitecover.instant_type() and not sitecover.is_named("time_zone") %}
        {% set seconds = sitecover.as_seconds(column) %}
        {% set time_of_day = "(" ~ seconds ~ " - 86400 * floor(" ~ seconds ~ " / 86400))" %}
        {% do counted.append([
            "one_time_of_day", relation, column,
            "case when count(" ~ column.sql ~ ") >= 20 and max(" ~ time_of_day ~ ") > 0 and max(" ~ time_of_day ~ ") - min(" ~ time_of_day ~ ") in (0, 3600, 82800) then count(" ~ column.sql ~ ") end",
        ]) %}
    {% endfor %}
    {% for code, relation, column, n_affected in counted %}
        {% do checks.append(
            "select " ~ sitecover.finding(code, sitecover.literal(column.name), n_affected, "count(" ~ column.sql ~ ")") ~ " from " ~ relation
        ) %}
    {% endfor %}

    {% for source, table in tables.items() if source != "events" %}
        {% set dated %}
            select {{ sitecover.finding(
                "dated_scores" if source == "scores" else "dated_readings", sitecover.literal(table.time.name), "sum(n_dates)", "(select count(" ~ table.time.sql ~ ") from " ~ table.rows ~ ")",
                detail="'at ' || " ~ sitecover.five_examples("nullif(dated_site, '')"),
            ) }}
            from {{ records.dated_sites }} where source = '{{ source }}'
        {% endset %}
        {% do checks.append(dated) %}
    {% endfor %}
    {% set has_window = sitecover.score_window_hours() or ("readings" in tables and tables.readings.time.type != "number") %}
    {% set n_dated = sitecover.tally(1, "is_admission_dated") %}
    {% if columns.admitted_at and (has_window or (numbers and times | length > numbers | length + 1)) %}
        {# One admission in a thousand is at midnight by chance. #}
        {% do checks.append("select " ~ sitecover.finding(
            "dated_admissions", sitecover.literal(columns.admitted_at.name), "case when 50 * " ~ n_dated ~ " > count(*) then " ~ n_dated ~ " end", "count(*)",
        ) ~ " from " ~ records.follow_up) %}
    {% endif %}
    {% if sitecover.setting("event_at") %}
        {% do checks.append("select " ~ sitecover.finding(
            "dated_events", sitecover.literal(sitecover.setting("event_at")), sitecover.tally(1, "event_time < event_end"), "count(event_time)",
        ) ~ " from " ~ records.follow_up ~ " where recorded_outcome = 1") %}
    {% endif %}
    {% if sitecover.setting("event_at") and (records.scores or records.readings) %}
        {% do checks.append(sitecover.check_stand_in_times(records.follow_up)) %}
    {% endif %}
    {{ return(checks) }}
{% endmacro %}

{# An export may write a date as noon or as 23:59. Summer time makes two times of day of that, so a third is enough. #}
{% macro check_stand_in_times(follow_up) %}
    with
        times as (
            select site_id, count(*) as n
            from {{ follow_up }}
            where recorded_outcome = 1 and event_time = event_end
            group by site_id, event_time - 86400 * floor(event_time / 86400)
        ),
        sites as (select site_id, max(n) >= 10 and 3 * max(n) > sum(n) as is_piled from times group by site_id)
    select
        {{ sitecover.finding(
            "stand_in_times", sitecover.literal(sitecover.setting("event_at")), sitecover.tally(1, "is_piled"), "count(*)",
            detail=sitecover.five_examples("case when is_piled then nullif(site_id, '') end"),
        ) }}
    from sites
{% endmacro %}

{# Times with no zone are in sitecover_time_zone only if the user says so. OMOP's models have read their times already,
   and say beside each whether it had a zone. #}
{% macro check_zones(times, visits) %}
    with
        kinds as (
            select '' as column_name, false as has_zone, false as has_none
            where false
            {% for relation, column in times if column.type != "number" and not sitecover.is_named("time_zone") %}
                    {% set original = sitecover.omop_zone(relation, column, visits) if visits else none %}
                union all
                select {{ sitecover.literal(column.name) }}, bool_or(is_zoned), bool_or(not is_zoned)
                from
                    (
                        {{ original or "select " ~ sitecover.is_zoned(column) ~ " as is_zoned from " ~ relation }}
                    ) as times
            {% endfor %}
        )
    select
        {{ sitecover.finding(
            "mixed_zones",
            subject="'times'",
            n_affected="case when bool_or(has_none) then " ~ sitecover.tally(1, "has_zone") ~ " end",
            n_checked="count(*)",
            detail="'no zone: ' || " ~ sitecover.five_examples("case when has_none then column_name end"),
        ) }}
    from kinds
{% endmacro %}
