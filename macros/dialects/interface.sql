{# All that differs between engines. Each macro has a duckdb__ and a spark__ form beside this file. #}
{# A user's column name, quoted. #}
{% macro identifier(name) %} {{ return(adapter.dispatch("identifier", "sitecover")(name)) }} {% endmacro %}

{# A user's text as a string literal, or a null string. #}
{% macro literal(text) %}
    {{ return("cast(null as string)" if text is none else adapter.dispatch("literal", "sitecover")(text | string)) }}
{% endmacro %}

{% macro hex_to_bigint(hex) %} {{ return(adapter.dispatch("hex_to_bigint", "sitecover")(hex)) }} {% endmacro %}

{% macro array_of(items) %} {{ return(adapter.dispatch("array_of", "sitecover")(items)) }} {% endmacro %}

{# Arrays count from 1. #}
{% macro array_item(array, index) %}
    {{ return(adapter.dispatch("array_item", "sitecover")(array, index)) }}
{% endmacro %}

{# In a select list: a row for each whole number from `low` to `high`, where low <= high. #}
{% macro series(low, high) %} {{ return(adapter.dispatch("series", "sitecover")(low, high)) }} {% endmacro %}

{# An aggregate: the first five distinct values that are not null, joined by commas. #}
{% macro first_names(expression) %}
    {{ return(adapter.dispatch("first_names", "sitecover")(expression)) }}
{% endmacro %}

{# Spark cannot parse >> inside an array. #}
{% macro shift_right(word, bits) %}
    {{ return(adapter.dispatch("shift_right", "sitecover")(word, bits)) }}
{% endmacro %}

{# An aggregate: the values in the rows `where` a condition holds, as an array in the order of `place`. #}
{% macro ordered_array(value, place, where) %}
    {{ return(adapter.dispatch("ordered_array", "sitecover")(value, place, where)) }}
{% endmacro %}

{# The type of a time that is an instant, and such a time, or its text, as the clocks of `zone` show it. #}
{% macro instant_type() %} {{ return(adapter.dispatch("instant_type", "sitecover")()) }} {% endmacro %}

{% macro in_zone(time, zone, cast) %}
    {{ return(adapter.dispatch("in_zone", "sitecover")(time, zone, cast)) }}
{% endmacro %}
