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

{# Columns that repeat as a patient's id would: by their name, or by values that are long codes and mostly distinct. A
   patient with several stays could otherwise calibrate a threshold and then test it. #}
{% macro check_patient_ids(stays, columns, counts) %}
    {% set named, pattern = [], "(.*_)?((unique)?(pat(ient)?|pt|subject|person|member)_?(id|key|no|nr|nbr|num|number|hash|code)?|mrn|empi|uniquepid|nhs_?n(o|umber)|medical_?record_?n(o|umber))" %}
    {% for column in columns if column.type in ["number", "text"] and modules.re.fullmatch(pattern, modules.re.sub("[ .-]+", "_", column.name | lower)) %}
        {% do named.append(column) %}
    {% endfor %}
    with
        candidates as (
            select column_name, sum(n) as n, count(*) as n_distinct
            from {{ counts }}
            where number is not null or word is not null
            group by column_name
            having
                count(*) >= 0.5 * sum(n)
                and bool_and(
                    case
                        when word is null
                        then number >= 100000 and number = floor(number)
                        else
                            length(word) >= 5
                            and word not like '% %'
                            and translate(word, '0123456789', '') <> word
                            and word not like '%.%'
                    end
                )
                {% for column in named %} and column_name <> {{ sitecover.literal(column.name) }} {% endfor %}
            {% for column in named %}
                union all
                select
                    {{ sitecover.literal(column.name) }} as column_name,
                    count({{ column.sql }}) as n,
                    count(distinct {{ column.sql }}) as n_distinct
                from {{ stays }}
            {% endfor %}
        )
    select
        {{ sitecover.finding(
            "patient_id", "warn", "column_name", "case when n_distinct >= greatest(20, 0.05 * n) then n - n_distinct end", "n", "values",
            "repeat in what looks like a patient id, so a patient may be in both calibration and test. If it is one, name it in sitecover_patient_id, or with --patient-id.",
        ) }}
    from candidates
{% endmacro %}
