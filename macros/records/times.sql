{# Records are compared in seconds. A time counts them from 1970. A number is in sitecover_time_unit since admission, and
   counts them from its stay's `origin`, which is 0 if the stays have no time of admission. #}
{% macro as_seconds(column, may_be_placeholder=true) %}
    {% if not column %} {{ sitecover.to_double("null") }}
    {% elif column.type == "number" %}
        (
            {{ {"minutes": 60, "hours": 3600, "days": 86400}[sitecover.setting("time_unit")] }}
            * {{ sitecover.as_feature(column) }}
        )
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

{# A time is a span: an instant, or a whole day if only its date is known. Dates are written as midnights, so this gives the
   start of the day for which a value would stand, and null if it is no midnight. A whole number of days is a date too.
   Exports write a date as midnight in UTC, wherever the hospital is. #}
{% macro as_day(column, may_be_placeholder=true) %}
    {% set seconds = sitecover.as_seconds(column, may_be_placeholder) %}
    {% if not sitecover.may_be_dated(column) %} {{ sitecover.to_double("null") }}
    {% elif column.type == "number" or sitecover.setting("time_zone") == "UTC" %}
        case when {{ sitecover.is_multiple(seconds, 86400) }} then {{ seconds }} end
    {% else %}
        {% set local = sitecover.epoch(sitecover.as_written_time(column)) %}
        case
            when {{ sitecover.is_multiple(local, 86400) }}
            then {{ seconds }}
            when
                {{ column.dtype == sitecover.instant_type() or sitecover.is_zoned(column) }}
                and {{ sitecover.is_multiple(seconds, 86400) }}
            then 2 * {{ seconds }} - {{ local }}
        end
    {% endif %}
{% endmacro %}

{% macro may_be_dated(column) %}
    {{ return(column and (column.type != "number" or sitecover.setting("time_unit") == "days")) }}
{% endmacro %}

{% macro is_multiple(seconds, step) %}
    {{ return("(" ~ seconds ~ ") / " ~ step ~ " = floor((" ~ seconds ~ ") / " ~ step ~ ")") }}
{% endmacro %}

{# An aggregate over one site's times: whether its midnights are dates. They are if they are most of them, or far outnumber any other time on the
   hour or half hour. Where a stay has one such time, a misread date costs more, so a midnight is a date unless the site
   plainly rounds its times, or has so many that each of the other 47 half hours comes up by chance. #}
{% macro has_dates(seconds, day, is_one_a_stay=false) %}
    {% set other = "case when " ~ day ~ " is null and " ~ sitecover.is_multiple(seconds, 1800) ~ " then " ~ seconds ~ " - 86400 * floor(" ~ seconds ~ " / 86400) end" %}
    {% set n_days, n_others, n_slots = "count(" ~ day ~ ")", "count(" ~ other ~ ")", "count(distinct " ~ other ~ ")" %}
    2 * {{ n_days }} > count({{ seconds }})
    or {{ n_days }} > 3 + 3 * {{ sitecover.to_double(n_others) }} / greatest({{ n_slots }}, 1)
    {% if is_one_a_stay %}
        or {{ n_others }} < 10 or ({{ n_others }} < 47 and 2 * {{ n_others }} < count({{ seconds }}) - {{ n_days }})
    {% endif %}
{% endmacro %}

{# The first and last seconds of a span. #}
{% macro span(seconds, day, has_dates) %}
    {% set ends = [] %}
    {% for length in [0, 86399] %}
        {% do ends.append("coalesce(case when " ~ has_dates ~ " then " ~ day ~ " + " ~ length ~ " end, " ~ seconds ~ ")") %}
    {% endfor %}
    {{ return(ends) }}
{% endmacro %}

{# A query: the `last_day` of the records, from `rows` that each have a `day` counted from 1970. A mistyped date does not
   move it: one in the future, or a few that lie a month beyond all others. Dates that were all shifted to the future do. Where
   an extract writes its own date for whatever is unfinished, that date `piles_up`. #}
{% macro last_day(rows, piles_up=false) %}
    {% set tomorrow = run_started_at.timestamp() | int // 86400 + 1 %}
    select min(day) as last_day
    from
        (
            select
                day,
                n,
                lead(day) over (order by day) as next_day,
                sum(n) over () as n_all,
                sum(n) over (order by day desc) - n as n_later
            from (select day, count(*) as n from ({{ rows }}) as seen where day is not null group by day) as days
        ) as ranked
    where
        next_day is null
        or (day <= {{ tomorrow }} and next_day > {{ tomorrow }})
        or (next_day > day + 30 and 500 * n_later <= n_all) {{ "or 20 * n_later <= n" if piles_up }}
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

{# Whether a value has a zone of its own, and null if it is missing. #}
{% macro is_zoned(column) %}
    {% if column.type == "text" %}
        {{ return("case when " ~ sitecover.is_recorded(column) ~ " then " ~ sitecover.has_zone(sitecover.to_text(column.sql)) ~ " end") }}
    {% endif %}
    {% set is_instant = column.dtype == sitecover.instant_type() and not sitecover.engine().are_times_zoned %}
    {{ return("case when " ~ column.sql ~ " is not null then " ~ is_instant ~ " end") }}
{% endmacro %}
