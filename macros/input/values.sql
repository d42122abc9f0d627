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
            when {{ sitecover.matches(text, "-?[0-9]+[.]0+") }}
            then regexp_replace({{ text }}, '[.]0+$', '')
            when {{ sitecover.matches(text, "-?[1-9][.][0-9]+[eE][+]?(0?[0-9]|1[0-5])") }}
            then
                cast(
                    cast(round(cast({{ text }} as {{ sitecover.double_type() }})) as bigint) as {{ dbt.type_string() }}
                )
            else {{ text }}
        end
    {% endif %}
{% endmacro %}

{# A patient's id, which is unique within the network or, with a `scope` of site, only beside the site's. #}
{% macro as_patient_id(roles, scope) %}
    {% if not roles.patient_id %} {{ sitecover.to_text("null") }}
    {% elif scope == "site" %} ({{ sitecover.as_id(roles.site) }} || ' | ' || {{ sitecover.as_id(roles.patient_id) }})
    {% else %} {{ sitecover.as_id(roles.patient_id) }}
    {% endif %}
{% endmacro %}

{# A time, or null where its date stands for none. #}
{% macro as_time(column) %}
    {% set time = sitecover.as_written_time(column) %}
    case when not {{ sitecover.is_placeholder(time) }} then {{ time }} end
{% endmacro %}

{# The dates that spreadsheets, databases and statistical packages write for zero, for the earliest and for the latest. #}
{% macro is_placeholder(time) %}
    (
        cast({{ time }} as date) not between date '1904-01-02'
        and date '2262-01-01'
        or cast({{ time }} as date)
        in (date '1960-01-01', date '1969-12-31', date '1970-01-01', date '2079-06-06', date '2099-12-31')
    )
{% endmacro %}

{# A time as the clocks of sitecover_time_zone show it. One that has no zone of its own is taken as it stands. #}
{% macro as_written_time(column) %}
    {% set zone, text = sitecover.literal(sitecover.setting("time_zone")), sitecover.to_text(column.sql) %}
    {% if column.dtype == sitecover.instant_type() %} {{ sitecover.in_zone(column.sql, zone) }}
    {% elif column.type == "other" and modules.re.match("date|timestamp", column.dtype) %}
        cast({{ column.sql }} as timestamp)
    {% else %}
        case
            when {{ sitecover.has_zone(text) }}
            then {{ sitecover.in_zone(sitecover.try_time(text, has_zone=true), zone) }}
            else {{ sitecover.try_time(text, has_zone=false) }}
        end
    {% endif %}
{% endmacro %}

{% macro has_zone(text) %}
    {{ return(sitecover.matches("upper(trim(" ~ text ~ "))", ".*:[0-9.]+ ?(Z|[-+][0-9:]+|[A-Z][A-Z_/]+)")) }}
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

{# Whether a double differs from a constant, also as four bytes store that constant. #}
{% macro is_other_than(value, constant) %}
    {% set double = sitecover.double(constant) %}
    {% set is_exact = not 1e-37 < constant | abs < 1e38 or (constant | abs < 65536 and (constant * 256) % 1 == 0) %}
    {{ return(value ~ " <> " ~ double ~ ("" if is_exact else " and " ~ value ~ " <> " ~ sitecover.to_double("cast(" ~ double ~ " as real)"))) }}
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
        {% do parts.append(" and " ~ sitecover.is_other_than(value, code | float)) %}
    {% endfor %}
    {{ return(sitecover.is_finite(value) ~ parts | join) }}
{% endmacro %}

{# A double or text, and null where it is missing. The rare case comes first, so that most rows pass through untouched.
   A caller that has the column's `is_recorded` saves dbt from rendering it again. #}
{% macro as_feature(column, codes=[], is_recorded=none) %}
    {% set value = sitecover.to_text(column.sql) if column.type == "text" else sitecover.as_number(column) %}
    {{ return("case when not (" ~ (is_recorded or sitecover.is_recorded(column, codes)) ~ ") then null else " ~ value ~ " end") }}
{% endmacro %}
