{# Checks on a table of stays. Columns are as `describe` gives them. #}
{% macro check_stay_ids(stays, column) %}
    with ids as (select {{ sitecover.as_id(column) }} as id, count(*) as n from {{ stays }} group by 1)
    select
        {{ sitecover.finding(
            "stay_ids", "error", sitecover.literal(column.name),
            sitecover.tally("n", "id is null or n > 1"), "sum(n)", "rows",
            "have a stay id that is null or repeated. Give one row a stay, each with an id of its own.",
        ) }}
    from ids
{% endmacro %}

{% macro check_outcome(stays, column, event=none, may_lack_events=false) %}
    with
        spellings as (select {{ column.sql }}, count(*) as n_spelled_so from {{ stays }} group by 1),
        outcomes as (
            select
                {{ sitecover.as_outcome(column, event) }} as outcome,
                lower(trim(cast({{ column.sql }} as string))) as spelling,
                n_spelled_so as n
            from spellings
        )
    select
        {% if event is none %}
            {{ sitecover.finding(
                "binary_outcome", "error", sitecover.literal(column.name), sitecover.tally("n", "outcome = -1"), "sum(n)", "rows",
                "have an outcome that is not binary. Use 0/1, true/false, yes/no or Expired/Alive, or name the event in sitecover_event.",
            ) }}
        {% else %}
            {{ sitecover.finding(
                "binary_outcome", "error", sitecover.literal(column.name),
                "case when count(distinct case when outcome = 0 then spelling end) > 1"
                ~ ("" if may_lack_events else " or max(outcome) = 0") ~ " then " ~ sitecover.tally("n", "outcome = 0") ~ " end",
                "sum(n)", "rows",
                "are not the event " ~ event ~ ", and the outcome is not binary: it must hold that value and one other.",
            ) }}
        {% endif %}
    from outcomes
{% endmacro %}

{% macro check_probability(stays, column) %}
    select
        {{ sitecover.finding(
            "probability", "error", sitecover.literal(column.name), "count_if(risk not between 0 and 1)", "count(risk)", "values",
            "are not probabilities in [0, 1].",
            "case when min(risk) >= 0 and max(risk) > 2 and max(risk) <= 100 then 'they look like percentages: divide by 100' end",
        ) }}
    from (select {{ sitecover.as_risk(column) }} as risk from {{ stays }}) as risks
{% endmacro %}
