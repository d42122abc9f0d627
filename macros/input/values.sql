{# How a user's column, as `describe` gives it, is read. The study, the monitor and the generic tests share these. #}
{% macro as_id(column) %}
    {% set text = "cast(" ~ column.sql ~ " as string)" %}
    {{ return("case when lower(trim(" ~ text ~ ")) not in ('', 'nan') then " ~ text ~ " end"
        if column.type == "number" else "case when trim(" ~ text ~ ") <> '' then " ~ text ~ " end") }}
{% endmacro %}

{# The declared missing-value codes of a column. #}
{% macro codes_of(column, codes) %}
    {% if codes is not mapping %} {{ return(codes) }} {% endif %}
    {% for name, values in codes.items() if name | lower == column.name | lower %}
        {{ return(sitecover.checked("sitecover_missing_codes." ~ name, values, [none, "list of scalar"])) }}
    {% endfor %}
    {{ return([]) }}
{% endmacro %}

{# A double or text. NaN, infinities, blank text and declared codes are missing. #}
{% macro as_feature(column, codes=[]) %}
    {% set blanks = [] %}
    {% if column.type == "text" %}
        {% set value = "cast(" ~ column.sql ~ " as string)" %}
        {% for code in [""] + sitecover.codes_of(column, codes) %}
            {% do blanks.append(sitecover.literal(code)) %}
        {% endfor %}
        {{ return("case when trim(" ~ value ~ ") not in (" ~ blanks | join(", ") ~ ") then " ~ value ~ " end") }}
    {% endif %}
    {% set value = "cast(" ~ column.sql ~ " as double)" %}
    {% for code in sitecover.codes_of(column, codes) if code | float(none) is not none and code | float | abs < 1e308 %}
        {% do blanks.append(" or " ~ column.sql ~ " = " ~ code | float) %}
    {% endfor %}
    {# NaN is above infinity on both engines. The rare case comes first, so that most rows pass through untouched. #}
    {{ return("case when abs(" ~ value ~ ") >= " ~ sitecover.infinity() ~ blanks | join ~ " then null else " ~ value ~ " end") }}
{% endmacro %}

{# A supplied probability: null if it is null or NaN, and -1, which the range check refuses, if it is no number. #}
{% macro as_risk(column) %}
    {% set value = "try_cast(" ~ column.sql ~ " as double)" %}
    {% if column.type != "number" %}
        {% set value = "case when trim(cast(" ~ column.sql ~ " as string)) <> '' then coalesce(" ~ value ~ ", -1) end" %}
    {% endif %}
    {{ return("case when not isnan(" ~ value ~ ") then " ~ value ~ " end") }}
{% endmacro %}

{# 1 for the event, 0 for its absence, null if unknown, and -1, which the outcome check refuses, for anything else. #}
{% macro as_outcome(column, event=none) %}
    {% set text = "lower(trim(cast(" ~ column.sql ~ " as string)))" %}
    {% set number = "try_cast(" ~ column.sql ~ " as double)" %}
    {% set yes = "('true', 't', 'yes', 'y', 'expired', 'dead', 'died', 'deceased')" %}
    {% set no = "('false', 'f', 'no', 'n', 'alive', 'survived')" %}
    case
        when {{ column.sql }} is null or isnan({{ number }})
        then null
        {% if column.type == "text" %} when {{ text }} = '' then null {% endif %}
        {% if event is none %}
            when {{ number }} in (0, 1)
            then cast({{ number }} as int)
            {% if column.type != "number" %}
                when {{ text }} in {{ yes }} then 1 when {{ text }} in {{ no }} then 0
            {% endif %}
            else -1
        {% else %}
            when {{ text }} = {{ sitecover.literal(event | string | trim | lower) }}
            then 1
            {% if event | float(none) is not none and event | float | abs < 1e308 %}
                when {{ number }} = {{ event | float }} then 1
            {% endif %}
            {# YAML reads a bare yes or no as a boolean. #}
            {% if event is boolean %} when {{ text }} in {{ "('yes', 'y')" if event else "('no', 'n')" }} then 1
            {% endif %}
            else 0
        {% endif %}
    end
{% endmacro %}
