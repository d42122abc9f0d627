{# The functions that engines spell differently. Each engine's forms are in a file beside this one. #}
{# A user's column name, quoted. #}
{% macro identifier(name) %} {{ return(adapter.dispatch("identifier", "sitecover")(name)) }} {% endmacro %}

{# A user's text as a string literal, or a null string. #}
{% macro literal(text) %}
    {{ return(sitecover.to_text("null") if text is none else adapter.dispatch("literal", "sitecover")(text | string)) }}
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
{% macro five_examples(expression) %}
    {{ return(adapter.dispatch("five_examples", "sitecover")(expression)) }}
{% endmacro %}

{# Spark cannot parse >> inside an array. #}
{% macro shift_right(word, bits) %}
    {{ return(adapter.dispatch("shift_right", "sitecover")(word, bits)) }}
{% endmacro %}

{# An aggregate: the values in the rows `where` a condition holds, as an array in the order of `place`. #}
{% macro ordered_array(value, place, where) %}
    {{ return(adapter.dispatch("ordered_array", "sitecover")(value, place, where)) }}
{% endmacro %}

{# The type of a time that is an instant, and such a time as the clocks of `zone` show it. #}
{% macro instant_type() %} {{ return(adapter.dispatch("instant_type", "sitecover")()) }} {% endmacro %}

{% macro in_zone(time, zone) %} {{ return(adapter.dispatch("in_zone", "sitecover")(time, zone)) }} {% endmacro %}

{# The type of a time that has no zone. #}
{% macro clock_type() %} {{ return(adapter.dispatch("clock_type", "sitecover")()) }} {% endmacro %}

{# The reverse of in_zone: the instant at which those clocks show `time`. #}
{% macro from_zone(time, zone) %} {{ return(adapter.dispatch("from_zone", "sitecover")(time, zone)) }} {% endmacro %}

{# Seconds since 1970, as a double. A time with no zone counts as UTC. #}
{% macro epoch(time) %} {{ return(adapter.dispatch("epoch", "sitecover")(time)) }} {% endmacro %}

{# An aggregate: the value with the least `place`, among those that are not null. #}
{% macro first_by(value, place) %} {{ return(adapter.dispatch("first_by", "sitecover")(value, place)) }} {% endmacro %}

{# A whole number that differs from row to row, in no order. Spark would number rows in one partition. #}
{% macro row_key() %} {{ return(adapter.dispatch("row_key", "sitecover")()) }} {% endmacro %}

{# Text as a time or as a double; null if it is none. #}
{% macro try_time(text, has_zone) %}
    {{ return(adapter.dispatch("try_time", "sitecover")(text, has_zone)) }}
{% endmacro %}

{% macro try_number(text) %} {{ return(adapter.dispatch("try_number", "sitecover")(text)) }} {% endmacro %}

{# DuckDB can take `= 'NaN'` for false on Parquet, whose statistics leave NaN out. #}
{% macro is_nan(number) %} {{ return(adapter.dispatch("is_nan", "sitecover")(number)) }} {% endmacro %}

{# PostgreSQL and Spark have no such function, but put NaN above infinity. #}
{% macro is_finite(number) %} {{ return(adapter.dispatch("is_finite", "sitecover")(number)) }} {% endmacro %}

{# A build asks for this two thousand times, so it has no dispatch. #}
{% macro double_type() %} {{ return("double precision" if target.type == "postgres" else "double") }} {% endmacro %}

{# Text to sort by, whatever the database's language. #}
{% macro in_byte_order(text) %} {{ return(adapter.dispatch("in_byte_order", "sitecover")(text)) }} {% endmacro %}


{# The hooks of every model. #}
{% macro before_model() %} {{ return(adapter.dispatch("before_model", "sitecover")()) }} {% endmacro %}

{% macro after_model() %} {{ return(adapter.dispatch("after_model", "sitecover")()) }} {% endmacro %}

{# The relations in the `schemas` that are called `name`, in any case, or that match its `pattern`. #}
{% macro tables_named(schemas, name, pattern) %}
    {{ return(adapter.dispatch("tables_named", "sitecover")(schemas, name, pattern)) }}
{% endmacro %}

{# What the engine can do:
     adapters            the dbt adapters that these forms are meant for
     is_local            whether it runs Python models and reads files
     longest_name        in bytes, of a column
     are_times_zoned     whether its usual type of time is an instant, so that the type says nothing of a zone
     refreshes_in_place  whether it drops a table before it builds it afresh
     limits_views        whether its catalogue may refuse a view whose SQL is long, as a local Spark's does past 32,700 characters #}
{% macro engine() %} {{ return(adapter.dispatch("engine", "sitecover")()) }} {% endmacro %}

{% macro is_supported() %} {{ return(target.type in sitecover.engine().adapters) }} {% endmacro %}
