{# From a column to a risk. calibrators/risks.py is its twin, and one table of cases tests both.
   It is null for null and NaN, and -1, which the range check refuses, for text that is no number. 12.5% is 0.125.
   Unless it `is_as_stored`, it is then the number that was meant. Four bytes store 0.35 as 0.3499999940, so a value that
   four bytes hold exactly is read as its shortest decimal, unless it is a plain fraction such as a forest's 257/512.
   A risk under 1e-30 is 0, so that no product underflows. #}
{% macro as_risk(column, is_as_stored=false) %}
    {% set value, text = sitecover.as_number(column), "trim(" ~ sitecover.to_text(column.sql) ~ ")" %}
    {% if column.type == "text" %}
        {% set value = sitecover.try_number("regexp_replace(" ~ text ~ ", ' ?%$', 'e-2')") %}
    {% endif %}
    {% if column.type != "number" %}
        {% set value = "case when " ~ text ~ " <> '' then coalesce(" ~ value ~ ", -1) end" %}
    {% endif %}
    {% set risk = "case when not " ~ sitecover.is_nan(value) ~ " then " ~ value ~ " end" %}
    {% if is_as_stored %} {{ return(risk) }} {% endif %}
    case
        when {{ risk }} >= 0 and {{ risk }} < 1e-30
        then {{ sitecover.double(0) }}
        when {{ risk }} not between 0 and 1
        then {{ risk }}
        when {{ risk }} * 4096 = floor({{ risk }} * 4096)
        then {{ risk }}
        when {{ sitecover.to_double("cast(" ~ risk ~ " as real)") }} = {{ risk }}
        then {{ sitecover.to_double(sitecover.to_text("cast(" ~ risk ~ " as real)")) }}
        else {{ risk }}
    end
{% endmacro %}
