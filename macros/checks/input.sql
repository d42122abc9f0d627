{# Checks on a table of stays. Columns are as `describe` gives them. #}
{% macro check_probability(stays, column) %}
    select
        {{ sitecover.finding(
            "probability", "error", sitecover.literal(column.name), sitecover.tally(1, "risk not between 0 and 1"), "count(risk)", "values",
            "are not probabilities in [0, 1].",
            "case when min(risk) >= 0 and max(risk) > 2 and max(risk) <= 100 then 'they look like percentages: divide by 100' end",
        ) }}
    from (select {{ sitecover.as_risk(column) }} as risk from {{ stays }}) as risks
{% endmacro %}

{% macro check_times(stays, column) %}
    select
        {{ sitecover.finding(
            "times", "error", sitecover.literal(column.name),
            "count(" ~ column.sql ~ ") - count(" ~ sitecover.as_time(column) ~ ")", "count(" ~ column.sql ~ ")", "values",
            "are not dates or times. Cast the column.",
        ) }}
    from {{ stays }}
{% endmacro %}

{# A project's own +schema, or its generate_schema_name, can undo the private schema. #}
{% macro check_private_schema() %}
    select
        {{ sitecover.finding(
            "private_schema", "warn", "'schema ' || " ~ sitecover.literal(this.schema), (this.schema == ref("sitecover__settings").schema) | int, 1, "schemas",
            "hold tables with a row a stay beside the aggregate marts, so access cannot be granted apart. Look at +schema and generate_schema_name in your project.",
        ) }}
{% endmacro %}
