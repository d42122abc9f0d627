{# Checks on a table of stays. Columns are as `describe` gives them. #}
{% macro check_probability(stays, column) %}
    {% set hint %}
        case
            when lowest >= 0 and highest > 1 and highest <= 1000 and is_whole
            then 'they may be points, which need a table or a logistic regression to turn them into probabilities; '
                || 'without --risk, sitecover fits one. If they are percentages, divide by 100'
            when lowest >= 0 and highest > 2 and highest <= 100
            then 'they look like percentages: divide by 100'
        end
    {% endset %}
    with
        risks as (
            select
                count(risk) as n,
                {{ sitecover.tally(1, "risk not between 0 and 1") }} as n_outside,
                min(risk) as lowest,
                max(risk) as highest,
                bool_and(case when abs(risk) < 1e15 then risk = floor(risk) end) as is_whole
            from (select {{ sitecover.as_risk(column, is_as_stored=true) }} as risk from {{ stays }}) as stored
        )
    select
        {{ sitecover.finding("probability", subject=sitecover.literal(column.name), n_affected="n_outside", n_checked="n", detail=hint) }}
    from risks
    union all
    select
        {{ sitecover.finding(
            "labels_as_risks",
            subject=sitecover.literal(column.name),
            n_affected="case when n >= 20 and n_outside = 0 and is_whole then n end",
            n_checked="n",
        ) }}
    from risks
{% endmacro %}

{# A time that cannot be read is an error where it `is_needed`. `may_be_shifted` allows dates in the future. #}
{% macro check_times(stays, column, is_needed=true, may_be_shifted=false) %}
    {% set tomorrow = (run_started_at + modules.datetime.timedelta(days=1)).strftime("%Y-%m-%d") %}
    {% set is_placeholder = sitecover.is_placeholder("written") %}
    with
        counts as (
            select
                count(given) as n,
                count(given) - count(written) as n_unread,
                {{ sitecover.tally(1, is_placeholder) }} as n_placeholders,
                {{ sitecover.tally(1, "cast(written as date) > date '" ~ tomorrow ~ "' and not " ~ is_placeholder) }}
                as n_future
            from
                (
                    select {{ column.sql }} as given, {{ sitecover.as_written_time(column) }} as written
                    from {{ stays }}
                ) as times
        )
    {% for code, n in {
        "times" if is_needed else "unread_times": "n_unread",
        "placeholder_dates": "n_placeholders",
        "future_dates": 0 if may_be_shifted else "n_future",
    }.items() %}
        select {{ sitecover.finding(code, subject=sitecover.literal(column.name), n_affected=n, n_checked="n") }}
        from counts {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}

{# A project's own +schema, or its generate_schema_name, can undo the private schema. #}
{% macro check_private_schema(mart) %}
    select
        {{ sitecover.finding(
            "private_schema",
            subject="'schema ' || " ~ sitecover.literal(this.schema),
            n_affected=(this.schema == mart.schema) | int,
            n_checked=1,
        ) }}
{% endmacro %}
