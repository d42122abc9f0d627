{# Checks on a table of stays. Columns are as `describe` gives them. #}
{% macro check_probability(stays, column) %}
    select
        {{ sitecover.finding(
            "probability", "error", sitecover.literal(column.name), "count_if(risk not between 0 and 1)", "count(risk)", "values",
            "are not probabilities in [0, 1].",
            "case when min(risk) >= 0 and max(risk) > 2 and max(risk) <= 100 then 'they look like percentages: divide by 100' end",
        ) }}
    from (select {{ sitecover.as_risk(column) }} as risk from {{ stays }}) as risks
{% endmacro %}
