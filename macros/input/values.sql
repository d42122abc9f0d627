{# How a user's column, as `describe` gives it, is read. The study, the monitor and the generic tests share these. #}
{# An id has one spelling, whatever its type: 6, 6.0, a decimal 6 and '6.0' are all '6'. Text keeps its leading zeros. #}
{% macro as_id(column) %}
    {% set text = sitecover.to_text(column.sql) %}
    {% if column.dtype in ["float", "real", "double"] %}
        {% set value = sitecover.to_double(column.sql) %}
        case
            when abs({{ value }}) >= {{ sitecover.infinity() }}
            then null
            when abs({{ value }}) < 1e18 and {{ value }} = floor({{ value }})
            then cast(cast({{ value }} as bigint) as {{ dbt.type_string() }})
            else {{ text }}
        end
        {% elif (column.dtype or "").startswith("decimal") %}
        case when {{ text }} like '%.%' then regexp_replace({{ text }}, '[.]?0+$', '') else {{ text }} end
    {% elif column.type == "number" %} {{ text }}
    {% else %}
        case
            when trim({{ text }}) = ''
            then null
            when {{ text }} not like '%.%'
            then {{ text }}
            when {{ sitecover.matches(text, "[0-9]+[.]0+") }}
            then regexp_replace({{ text }}, '[.]0+$', '')
            when {{ sitecover.matches(text, "[1-9][.][0-9]+[eE][+]?(0?[0-9]|1[0-5])") }}
            then
                cast(
                    cast(round(cast({{ text }} as {{ sitecover.double_type() }})) as bigint) as {{ dbt.type_string() }}
                )
            else {{ text }}
        end
    {% endif %}
{% endmacro %}

{# A time as the clocks of sitecover_time_zone show it. One that has no zone of its own is taken as it stands. #}
{% macro as_time(column) %}
    {% set zone, text = sitecover.literal(sitecover.setting("time_zone")), sitecover.to_text(column.sql) %}
    {% if column.dtype == sitecover.instant_type() %} {{ sitecover.in_zone(column.sql, zone) }}
    {% elif column.type == "other" and modules.re.match("date|timestamp", column.dtype) %}
        cast({{ column.sql }} as timestamp)
    {% else %}
        case
            when {{ sitecover.matches("upper(trim(" ~ text ~ "))", ".*:[0-9.]+ ?(Z|[-+][0-9:]+|[A-Z][A-Z_/]+)") }}
            then {{ sitecover.in_zone(sitecover.try_time(text, has_zone=true), zone) }}
            else {{ sitecover.try_time(text, has_zone=false) }}
        end
    {% endif %}
{% endmacro %}

{# The declared missing-value codes of a column. #}
{% macro codes_of(column, codes) %}
    {% if codes is not mapping %} {{ return(codes) }} {% endif %}
    {% for name, values in codes.items() if name | lower == column.name | lower %}
        {{ return(sitecover.checked("sitecover_missing_codes." ~ name, values, [none, "list of scalar"])) }}
    {% endfor %}
    {{ return([]) }}
{% endmacro %}

{# A double. Text that is no number is null. #}
{% macro as_number(column) %}
    {% if column.type in ["number", "boolean"] %}
        {{ return("cast(" ~ (column.sql if column.type == "number" else "cast(" ~ column.sql ~ " as int)") ~ " as " ~ sitecover.double_type() ~ ")") }}
    {% endif %}
    {{ return(sitecover.try_number(sitecover.to_text(column.sql))) }}
{% endmacro %}

{# A condition that is true unless the value is missing: null, NaN, an infinity, blank text or a declared code. #}
{% macro is_recorded(column, codes=[]) %}
    {% set parts = [] %}
    {% if column.type == "text" %}
        {% for code in [""] + sitecover.codes_of(column, codes) %}
            {% do parts.append(sitecover.literal(code)) %}
        {% endfor %}
        {{ return("trim(" ~ sitecover.to_text(column.sql) ~ ") not in (" ~ parts | join(", ") ~ ")") }}
    {% endif %}
    {% set value = sitecover.as_number(column) %}
    {% for code in sitecover.codes_of(column, codes) if code | float(none) is not none and code | float | abs < 1e308 %}
        {% do parts.append(" and " ~ (value if column.type == "boolean" else column.sql) ~ " <> " ~ code | float) %}
    {% endfor %}
    {{ return(sitecover.is_finite(value) ~ parts | join) }}
{% endmacro %}

{# A double or text, and null where it is missing. The rare case comes first, so that most rows pass through untouched. #}
{% macro as_feature(column, codes=[]) %}
    {% set value = sitecover.to_text(column.sql) if column.type == "text" else sitecover.as_number(column) %}
    {{ return("case when not (" ~ sitecover.is_recorded(column, codes) ~ ") then null else " ~ value ~ " end") }}
{% endmacro %}

{# A supplied probability: null if it is null or NaN, and -1, which the range check refuses, if it is no number. #}
{% macro as_risk(column) %}
    {% set value = sitecover.as_number(column) %}
    {% if column.type != "number" %}
        {% set value = "case when trim(cast(" ~ column.sql ~ " as " ~ dbt.type_string() ~ ")) <> '' then coalesce(" ~ value ~ ", -1) end" %}
    {% endif %}
    {{ return("case when not " ~ sitecover.is_nan(value) ~ " then " ~ value ~ " end") }}
{% endmacro %}
