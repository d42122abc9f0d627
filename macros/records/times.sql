{# Records are compared in seconds. A time counts them from 1970. A number is hours since admission, and counts them from
   its stay's `origin`, which is 0 if the stays have no time of admission. #}
{% macro as_seconds(column, may_be_placeholder=true) %}
    {% if not column %} {{ sitecover.to_double("null") }}
    {% elif column.type == "number" %} (3600 * {{ sitecover.as_feature(column) }})
    {% else %}
        {% set time, zone = (sitecover.as_time if may_be_placeholder else sitecover.as_written_time)(column), sitecover.setting("time_zone") %}
        {% if column.dtype == sitecover.instant_type() %}
            case
                when {{ time ~ " is not null" if may_be_placeholder else "true" }}
                then {{ sitecover.epoch(column.sql) }}
            end
        {% else %} {{ sitecover.epoch(time if zone == "UTC" else sitecover.from_zone(time, sitecover.literal(zone))) }}
        {% endif %}
    {% endif %}
{% endmacro %}

{# Those `seconds` on the stay's clock. #}
{% macro on_clock(seconds, column) %}
    {{ return("(origin + " ~ seconds ~ ")" if column.type == "number" else seconds) }}
{% endmacro %}

{# Midnight often stands for a date whose time is unknown. Spark's usual times have a zone, so there it counts for those too. #}
{% macro is_midnight(column) %}
    {% if not column or column.type == "number" or (column.dtype == sitecover.instant_type() and not sitecover.engine().are_times_zoned) %}
        false
    {% else %}
        {% set time = sitecover.as_written_time(column) %} coalesce({{ time }} = date_trunc('day', {{ time }}), false)
    {% endif %}
{% endmacro %}

{# A query: how many of a column's times are at midnight, if most are, and so are dates; and how many times it has. #}
{% macro n_dates(rows, column) %}
    {% set n = sitecover.tally(1, sitecover.is_midnight(column)) %}
    select
        case when 2 * {{ n }} > count({{ column.sql }}) then {{ n }} else 0 end as n_dates, count({{ column.sql }}) as n
    from {{ rows }}
{% endmacro %}

{# Hours cannot be compared with times, and a window cannot be placed among times, without the time of admission. #}
{% macro require_one_clock(times, stays) %}
    {% set hours, clocks = times | selectattr("type", "eq", "number") | list, times | rejectattr("type", "eq", "number") | list %}
    {% set has_window = sitecover.setting("readings") or sitecover.setting("event_within_hours") or sitecover.score_window_hours() %}
    {% if stays.admitted_at and stays.admitted_at.type == "number" %}
        {% do sitecover.fail("sitecover_admitted_at names " ~ stays.admitted_at.name ~ ", which holds numbers and not times. Cast it.") %}
    {% elif clocks and (hours or has_window) and not stays.admitted_at %}
        {% do sitecover.fail(
            clocks[0].name ~ " holds times, which cannot be compared with " ~ ("the hours in " ~ hours[0].name if hours else "hours since admission")
            ~ ". Name the time of admission in sitecover_admitted_at, or with --admitted-at."
        ) %}
    {% endif %}
{% endmacro %}

{# `times` pairs relations with a column of times. Those with no zone are in sitecover_time_zone only if the user says so. #}
{% macro check_zones(times) %}
    with
        kinds as (
            select '' as column_name, false as has_zone, false as has_none
            where false
            {% for relation, column in times if column.type != "number" and var("sitecover_time_zone", none) is none %}
                    {% set has_zone = sitecover.has_zone(sitecover.to_text(column.sql)) if column.type == "text"
                    else column.dtype == sitecover.instant_type() and not sitecover.engine().are_times_zoned %}
                union all
                select {{ sitecover.literal(column.name) }}, bool_or({{ has_zone }}), bool_or(not {{ has_zone }})
                from {{ relation }}
                where {{ sitecover.is_recorded(column) if column.type == "text" else column.sql ~ " is not null" }}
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
