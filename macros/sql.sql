{# Small pieces of portable SQL. #}
{% macro double(value) %} {{ return("cast('" ~ value ~ "' as " ~ sitecover.double_type() ~ ")") }} {% endmacro %}

{% macro to_double(value) %} {{ return("cast(" ~ value ~ " as " ~ sitecover.double_type() ~ ")") }} {% endmacro %}

{% macro to_text(value) %} {{ return("cast(" ~ value ~ " as " ~ dbt.type_string() ~ ")") }} {% endmacro %}

{% macro infinity() %} {{ return("cast('Infinity' as " ~ sitecover.double_type() ~ ")") }} {% endmacro %}

{# The columns that name one calibration. #}
{% macro key() %} {{ return("assignment, predictor, rule, alpha, odds_factor") }} {% endmacro %}

{# Rows of SQL expressions as a relation. #}
{% macro rows(rows, columns, alias) %}
    {% set tuples = [] %}
    {% for row in rows %} {% do tuples.append("(" ~ row | join(", ") ~ ")") %} {% endfor %}
    {{ return("(values " ~ tuples | join(", ") ~ ") as " ~ alias ~ " (" ~ columns | join(", ") ~ ")") }}
{% endmacro %}

{# The whole numbers from `low` to `high` as a relation. #}
{% macro numbers(low, high, column) %}
    {{ return("(select " ~ sitecover.series(low, high) ~ " as " ~ column ~ ") as " ~ column ~ "_numbers") }}
{% endmacro %}

{# A seeded 60-bit hash of ids. It is every random draw in SQL, so row order, threads and engine change nothing. #}
{% macro draw(purpose, ids) %}
    {% set parts = ["'" ~ sitecover.setting("seed") ~ "'", "'" ~ purpose ~ "'"] %}
    {% for id in ids %} {% do parts.append(sitecover.to_text(id)) %} {% endfor %}
    {{ return(sitecover.hex_to_bigint("substr(md5(concat_ws('|', " ~ parts | join(", ") ~ ")), 1, 15)")) }}
{% endmacro %}

{# Sums and means of doubles, taken in fixed point so that they do not depend on the order of the rows. #}
{% macro total(expression, over="") %}
    {{ return("cast(" ~ sitecover.exact_total(expression, over) ~ " as " ~ sitecover.double_type() ~ ")") }}
{% endmacro %}

{% macro exact_total(expression, over="") %}
    {{ return("sum(cast(" ~ expression ~ " as decimal(36, 18))) " ~ over) }}
{% endmacro %}

{# The same, several times faster, where the sum stays under 8,000: in units of 2^-50. #}
{% macro small_total(expression, over="") %}
    {% set unit = sitecover.double(2 ** 50) %}
    {{ return("(" ~ sitecover.to_double("sum(cast((" ~ expression ~ ") * " ~ unit ~ " as bigint)) " ~ over) ~ " / " ~ unit ~ ")") }}
{% endmacro %}

{% macro mean(expression) %}
    {{ return("(" ~ sitecover.total(expression) ~ " / nullif(count(" ~ expression ~ "), 0))") }}
{% endmacro %}

{# A quotient that is a double on every engine, and null where the denominator is 0. #}
{% macro ratio(numerator, denominator) %}
    {{ return("(cast(" ~ numerator ~ " as " ~ sitecover.double_type() ~ ") / nullif(" ~ denominator ~ ", 0))") }}
{% endmacro %}

{# A share as text, such as 12.5%. #}
{% macro percent(share) %}
    {{ return("cast(cast(100 * (" ~ share ~ ") as decimal(9, 1)) as " ~ dbt.type_string() ~ ") || '%'") }}
{% endmacro %}

{# A sum of counts, over the rows `where` a condition holds; 0 when there are none. #}
{% macro tally(expression, where=none) %}
    {% set term = "case when " ~ where ~ " then " ~ expression ~ " end" if where else expression %}
    {{ return("cast(coalesce(sum(" ~ term ~ "), 0) as bigint)") }}
{% endmacro %}

{# An aggregate over int_sitecover__fold_profile: whether the feature takes two values or more. #}
{% macro is_varying() %} coalesce(min(least(lowest, highest)) <> max(greatest(lowest, highest)), false) {% endmacro %}

{# Whether the whole of a text matches a regular expression with no backslash. #}
{% macro matches(text, pattern) %}
    {{ return("(regexp_replace(" ~ text ~ ", '^(" ~ pattern ~ ")$', '') = '' and " ~ text ~ " <> '')") }}
{% endmacro %}

{# Texts that are never null, joined. PostgreSQL gives a function at most 100 arguments. #}
{% macro joined(texts, separator="") %}
    {% set batches = [] %}
    {% for batch in (texts or ["''"]) | batch(90) %}
        {% do batches.append("concat_ws('" ~ separator ~ "', " ~ batch | join(", ") ~ ")") %}
    {% endfor %}
    {{ return(batches[0] if batches | length == 1 else sitecover.joined(batches, separator)) }}
{% endmacro %}

{# The site_id of a row that is about all sites together. No site's id is blank, and a null would not join. #}
{% macro all_sites() %} {{ return("''") }} {% endmacro %}

{# A model's relation, for an analysis. A ref would stop dbt wherever the user has switched the models off. #}
{% macro built(name) %}
    {{ return(graph.nodes.get("model.sitecover." ~ name, {}).get("relation_name", name) if execute else name) }}
{% endmacro %}
