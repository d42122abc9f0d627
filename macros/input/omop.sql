{# An OMOP table. An optional one that is absent has no row. #}
{% macro omop_table(name, key, is_required=false) %}
    {{ return(sitecover.source_table(name, key, is_required=is_required) or {"sql": "(select 1 as nothing where false)", "columns": {}}) }}
{% endmacro %}

{# A column of an OMOP `table`, by the first of its `names` that it has, as an id, a number or text. The model makes most
   columns optional, so one that is absent is null. A time is named without its ending, and is the datetime or else the date.
   Its `zone` is whether it was written with one. #}
{% macro omop_column(table, names, kind) %}
    {% set absent = {"name": "", "sql": sitecover.to_text("null"), "type": "text"} %}
    {% if kind in ["time", "zone"] %}
        coalesce(
            {% for ending in ["_datetime", "_date"] %}
                {% set column = table.columns.get(names ~ ending, absent) %}
                {{ sitecover.is_zoned(column) if kind == "zone" else "cast(" ~ sitecover.as_time(column) ~ " as " ~ sitecover.clock_type() ~ ")" }}
                {{ "," if not loop.last }}
            {% endfor %}
        )
    {% else %}
        {% set column = table.columns.get(([names] if names is string else names) | select("in", table.columns) | first | default(""), absent) %}
        {% set text = "nullif(trim(" ~ sitecover.to_text(column.sql) ~ "), '')" %}
        {% if kind == "text" %} {{ text }}
        {% elif kind == "id" %} {{ sitecover.as_id(dict(column, sql=text) if column.type == "text" else column) }}
        {% else %} {{ sitecover.as_number(column) }}
        {% endif %}
    {% endif %}
{% endmacro %}

{# A query of `is_zoned` for one of the times that OMOP's models have read, and none for any other column. #}
{% macro omop_zone(relation, column, visits) %}
    {% if "is_time_zoned" in sitecover.describe(relation) %}
        {{ return("select is_time_zoned as is_zoned from " ~ relation) }}
    {% elif relation.identifier.endswith("stays") and "is_" ~ column.name ~ "_zoned" in sitecover.describe(visits) %}
        {{ return("select is_" ~ column.name ~ "_zoned as is_zoned from " ~ visits ~ " where is_stay") }}
    {% endif %}
    {{ return(none) }}
{% endmacro %}
