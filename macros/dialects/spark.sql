{% macro spark__identifier(name) %}
    {% if "${" in name %}
        {% do sitecover.fail("Spark substitutes ${...} even in a quoted name. Rename the column " ~ name ~ ".") %}
    {% endif %}
    {{ return("`" ~ name | replace("`", "``") ~ "`") }}
{% endmacro %}

{# Spark would substitute ${...}, so a dollar sign is written as its code point. #}
{% macro spark__literal(text) %}
    {{ return("'" ~ text | replace("\\", "\\\\") | replace("'", "\\'") | replace("$", "\\u0024") ~ "'") }}
{% endmacro %}

{% macro spark__hex_to_bigint(hex) %} {{ return("cast(conv(" ~ hex ~ ", 16, 10) as bigint)") }} {% endmacro %}

{% macro spark__array_of(items) %} {{ return("array(" ~ items | join(", ") ~ ")") }} {% endmacro %}

{% macro spark__array_item(array, index) %}
    {{ return("element_at(" ~ array ~ ", cast(" ~ index ~ " as int))") }}
{% endmacro %}

{% macro spark__series(low, high) %}
    {{ return("explode(sequence(cast(" ~ low ~ " as bigint), cast(" ~ high ~ " as bigint)))") }}
{% endmacro %}

{% macro spark__five_examples(expression) %}
    {{ return("array_join(slice(sort_array(collect_set(" ~ expression ~ ")), 1, 5), ', ')") }}
{% endmacro %}

{% macro spark__shift_right(word, bits) %} {{ return("shiftright(" ~ word ~ ", " ~ bits ~ ")") }} {% endmacro %}

{% macro spark__ordered_array(value, place, where) %}
    {% set pairs = "collect_list(named_struct('place', " ~ place ~ ", 'value', " ~ value ~ ")) filter (where " ~ where ~ ")" %}
    {{ return("nullif(sort_array(" ~ pairs ~ ").value, array())") }}
{% endmacro %}

{% macro spark__instant_type() %} {{ return("timestamp") }} {% endmacro %}

{% macro spark__clock_type() %} {{ return("timestamp_ntz") }} {% endmacro %}

{% macro spark__in_zone(time, zone) %}
    {{ return("cast(convert_timezone(" ~ zone ~ ", cast(" ~ time ~ " as timestamp_ntz)) as timestamp)") }}
{% endmacro %}

{% macro spark__from_zone(time, zone) %} {{ return("to_utc_timestamp(" ~ time ~ ", " ~ zone ~ ")") }} {% endmacro %}

{% macro spark__epoch(time) %} {{ return("(unix_micros(cast(" ~ time ~ " as timestamp)) / 1e6)") }} {% endmacro %}

{% macro spark__row_key() %} {{ return("monotonically_increasing_id()") }} {% endmacro %}

{% macro spark__try_time(text, has_zone) %} {{ return("try_cast(" ~ text ~ " as timestamp)") }} {% endmacro %}

{% macro spark__is_finite(number) %} {{ return("abs(" ~ number ~ ") < " ~ sitecover.infinity()) }} {% endmacro %}


{% macro spark__tables_named(schemas, name, pattern) %}
    {% set found = [] %}
    {% for schema in schemas %}
        {% set relation = adapter.get_relation(none, schema, name) %}
        {% do found.append({"place": relation | string, "sql": relation | string, "relation": relation}) if relation %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# Databricks's adapter inherits Spark's macros. It is untested. #}
{% macro spark__engine() %}
    {{ return({"adapters": ["spark", "databricks"], "longest_name": 65535, "are_times_zoned": true, "refreshes_in_place": true, "limits_views": true}) }}
{% endmacro %}
