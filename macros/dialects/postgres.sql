{% macro postgres__literal(text) %}
    {{ return("cast(E'" ~ text | replace("\\", "\\\\") | replace("'", "''") ~ "' as text)") }}
{% endmacro %}

{% macro postgres__hex_to_bigint(hex) %}
    {{ return("cast(cast('x' || lpad(" ~ hex ~ ", 16, '0') as bit(64)) as bigint)") }}
{% endmacro %}

{% macro postgres__array_of(items) %} {{ return("array[" ~ items | join(", ") ~ "]") }} {% endmacro %}

{% macro postgres__series(low, high) %}
    {{ return("generate_series(cast(" ~ low ~ " as bigint), cast(" ~ high ~ " as bigint))") }}
{% endmacro %}

{% macro postgres__five_examples(expression) %}
    {% set names = "array_agg(distinct " ~ sitecover.in_byte_order("cast(" ~ expression ~ " as text)") ~ ")" %}
    {{ return("array_to_string((array_remove(" ~ names ~ ", null))[1:5], ', ')") }}
{% endmacro %}

{% macro postgres__shift_right(word, bits) %} {{ return("(" ~ word ~ " >> cast(" ~ bits ~ " as int))") }} {% endmacro %}

{% macro postgres__first_by(value, place) %}
    {{ return("(array_agg(" ~ value ~ " order by " ~ place ~ ") filter (where " ~ value ~ " is not null))[1]") }}
{% endmacro %}

{# PostgreSQL 15 has no cast that may fail. A day that its month lacks is still an error. #}
{% macro postgres__try_time(text, has_zone) %}
    {% set shape = "^ *[0-9]{4}[-/](0?[1-9]|1[0-2])[-/][0-3]?[0-9]([ T][0-2]?[0-9]:[0-5][0-9].*)?$" %}
    {{ return("case when " ~ text ~ " ~ '" ~ shape ~ "' then cast(" ~ text ~ " as timestamp" ~ ("tz" if has_zone else "") ~ ") end") }}
{% endmacro %}

{% macro postgres__try_number(text) %}
    {% set shape = "^ *([-+]?(([0-9]{1,99}[.]?[0-9]*|[.][0-9]+)(e[-+]?[01]?[0-9]{1,2})?|inf|infinity)|nan) *$" %}
    {{ return("case when " ~ text ~ " ~* '" ~ shape ~ "' then cast(" ~ text ~ " as double precision) end") }}
{% endmacro %}

{% macro postgres__is_nan(number) %} {{ return("(" ~ number ~ " = 'NaN')") }} {% endmacro %}

{% macro postgres__is_finite(number) %} {{ return("abs(" ~ number ~ ") < " ~ sitecover.infinity()) }} {% endmacro %}

{% macro postgres__in_byte_order(text) %} {{ return(text ~ ' collate "C"') }} {% endmacro %}

{# For this model's transaction alone. The planner takes joins on a key's five columns for far smaller than they are, and
   then chooses nested loops, or merges on a part of the key. Compiling the long queries would cost more than it saves. #}
{% macro postgres__before_model() %}
    {% for setting in ["enable_nestloop = off", "enable_mergejoin = off", "enable_sort = off", "jit = off", "work_mem = '128MB'"] %}
        set local {{ setting }} {{ ";" if not loop.last }}
    {% endfor %}
{% endmacro %}

{% macro postgres__after_model() %} {{ "analyze " ~ this if config.get("materialized") != "view" }} {% endmacro %}

{% macro postgres__engine() %} {{ return({"adapters": ["postgres"], "longest_name": 63}) }} {% endmacro %}
