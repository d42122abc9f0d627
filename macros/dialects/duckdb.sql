{# DuckDB's forms are the defaults. Any other engine so parses, and is then told what to do. #}
{% macro default__identifier(name) %} {{ return('"' ~ name | replace('"', '""') ~ '"') }} {% endmacro %}

{% macro default__literal(text) %} {{ return("'" ~ text | replace("'", "''") ~ "'") }} {% endmacro %}

{% macro default__hex_to_bigint(hex) %} {{ return("cast('0x' || " ~ hex ~ " as bigint)") }} {% endmacro %}

{% macro default__array_of(items) %} {{ return("[" ~ items | join(", ") ~ "]") }} {% endmacro %}

{% macro default__array_item(array, index) %} {{ return(array ~ "[" ~ index ~ "]") }} {% endmacro %}

{% macro default__series(low, high) %} {{ return("unnest(generate_series(" ~ low ~ ", " ~ high ~ "))") }} {% endmacro %}

{% macro default__five_examples(expression) %}
    {{ return("array_to_string(list_sort(list_distinct(list(" ~ expression ~ ")))[1:5], ', ')") }}
{% endmacro %}

{% macro default__shift_right(word, bits) %} {{ return("(" ~ word ~ " >> (" ~ bits ~ "))") }} {% endmacro %}

{% macro default__ordered_array(value, place, where) %}
    {{ return("array_agg(" ~ value ~ " order by " ~ place ~ ") filter (where " ~ where ~ ")") }}
{% endmacro %}

{% macro default__instant_type() %} {{ return("timestamp with time zone") }} {% endmacro %}

{% macro default__clock_type() %} {{ return("timestamp") }} {% endmacro %}

{% macro default__in_zone(time, zone) %} {{ return("timezone(" ~ zone ~ ", " ~ time ~ ")") }} {% endmacro %}

{% macro default__from_zone(time, zone) %} {{ return("timezone(" ~ zone ~ ", " ~ time ~ ")") }} {% endmacro %}

{% macro default__epoch(time) %} {{ return("date_part('epoch', " ~ time ~ ")") }} {% endmacro %}

{% macro default__first_by(value, place) %}
    {{ return("min_by(" ~ value ~ ", case when " ~ value ~ " is not null then " ~ place ~ " end)") }}
{% endmacro %}

{% macro default__row_key() %} {{ return("row_number() over ()") }} {% endmacro %}

{% macro default__try_time(text, has_zone) %}
    {{ return("try_cast(" ~ text ~ " as timestamp" ~ ("tz)" if has_zone else ")")) }}
{% endmacro %}

{% macro default__try_number(text) %} {{ return("try_cast(" ~ text ~ " as double)") }} {% endmacro %}

{% macro default__in_byte_order(text) %} {{ return(text) }} {% endmacro %}

{% macro default__is_nan(number) %} {{ return("isnan(" ~ number ~ ")") }} {% endmacro %}

{% macro default__is_finite(number) %} {{ return("isfinite(" ~ number ~ ")") }} {% endmacro %}


{% macro default__before_model() %} {{ return("") }} {% endmacro %}

{% macro default__after_model() %} {{ return("") }} {% endmacro %}

{% macro default__tables_named(schemas, name, pattern) %}
    {% set found = [] %}
    {% for database, schema, table in run_query("select table_catalog, table_schema, table_name from information_schema.tables")
        if (schema | lower in schemas or (database ~ "." ~ schema) | lower in schemas)
        and modules.re.fullmatch(pattern, table, modules.re.I) %}
        {% set sql = [sitecover.identifier(database), sitecover.identifier(schema), sitecover.identifier(table)] | join(".") %}
        {% do found.append({"place": sql, "sql": sql, "relation": api.Relation.create(database, schema, table)}) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{% macro default__engine() %}
    {{ return({"adapters": ["duckdb"], "is_local": true, "longest_name": 65535}) }}
{% endmacro %}
