{% macro duckdb__identifier(name) %} {{ return('"' ~ name | replace('"', '""') ~ '"') }} {% endmacro %}

{% macro duckdb__literal(text) %} {{ return("'" ~ text | replace("'", "''") ~ "'") }} {% endmacro %}

{% macro duckdb__hex_to_bigint(hex) %} {{ return("cast('0x' || " ~ hex ~ " as bigint)") }} {% endmacro %}

{% macro duckdb__array_of(items) %} {{ return("[" ~ items | join(", ") ~ "]") }} {% endmacro %}

{% macro duckdb__array_item(array, index) %} {{ return(array ~ "[" ~ index ~ "]") }} {% endmacro %}

{% macro duckdb__series(low, high) %} {{ return("unnest(generate_series(" ~ low ~ ", " ~ high ~ "))") }} {% endmacro %}

{% macro duckdb__first_names(expression) %}
    {{ return("array_to_string(list_sort(list_distinct(list(" ~ expression ~ ")))[1:5], ', ')") }}
{% endmacro %}

{% macro duckdb__shift_right(word, bits) %} {{ return("(" ~ word ~ " >> (" ~ bits ~ "))") }} {% endmacro %}

{% macro duckdb__ordered_array(value, place, where) %}
    {{ return("array_agg(" ~ value ~ " order by " ~ place ~ ") filter (where " ~ where ~ ")") }}
{% endmacro %}

{% macro duckdb__instant_type() %} {{ return("timestamp with time zone") }} {% endmacro %}

{% macro duckdb__in_zone(time, zone, cast) %}
    {{ return("timezone(" ~ zone ~ ", " ~ cast ~ "(" ~ time ~ " as timestamptz))") }}
{% endmacro %}
