{# Checks on a table of stays. Columns are as `describe` gives them. #}
{% macro check_probability(stays, column, scale=none, codes=[]) %}
    {% set scale, subject = scale or sitecover.scale_of(column.name, "probability"), sitecover.literal(column.name) %}
    {% set option = "--risk " ~ column.name ~ "=" %}
    {% set as_points = "give " ~ option ~ "points, or " ~ option ~ "low_points if lower is worse" %}
    {% set hint %}
        case
            when highest > 1e12
            then 'some are no numbers'
            when lowest >= 0 and highest > 2 and highest <= 100 and not is_whole
            then {{ sitecover.literal("they look like percentages: if so, give " ~ option ~ "percent. If they are points, " ~ as_points) }}
            when lowest >= 0 and highest <= 100
            then {{ sitecover.literal("if they are points, " ~ as_points ~ ". If they are percentages, give " ~ option ~ "percent") }}
            else {{ sitecover.literal("if they are points, " ~ as_points) }}
        end || '. In dbt, set sitecover_risk_scales'
    {% endset %}
    with
        scores as (
            select
                count(score) as n,
                {{ sitecover.tally(1, "score not between " ~ scale.range | join(" and ")) }} as n_outside,
                min(score) as lowest,
                max(score) as highest,
                bool_and(case when abs(score) < 1e15 then score = floor(score) end) as is_whole
            from
                (
                    select {{ sitecover.as_score(column, scale, codes, is_as_stored=true) }} as score from {{ stays }}
                ) as stored
        )
    {% if scale.name == "probability" %}
        select {{ sitecover.finding("probability", subject, n_affected="n_outside", n_checked="n", detail=hint) }}
        from scores
        union all
        select
            {{ sitecover.finding("labels_as_risks", subject, n_affected="case when n >= 20 and n_outside = 0 and is_whole then n end", n_checked="n") }}
        from scores
    {% else %}
        select
            {{ sitecover.finding("off_scale", subject, "n_outside", "n", scale=scale.name, range=scale.range | join(" to ")) }}
        from scores
    {% endif %}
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
