{# Checks on the values of predictors. They read the rows of `value_counts`, and report no value but a sentinel. #}
{# A row a column, site and value, null included. `columns` have a name, a type and SQL; `outcome` is SQL for 0, 1 or null. #}
{% macro site_value_counts(stays, columns, outcome="null", site="''") %}
    {% set numbers, texts, described = [], [], [[0, "''"]] %}
    {% for column in columns %}
        {% do numbers.append(sitecover.to_double("null") if column.type == "text" else column.sql) %}
        {% do texts.append(column.sql if column.type == "text" else sitecover.to_text("null")) %}
        {% do described.append([loop.index, sitecover.literal(column.name)]) %}
    {% endfor %}
    with
        packed as (
            select
                {{ sitecover.to_text(site) }} as site_id,
                cast({{ outcome }} as int) as outcome,
                {{ sitecover.array_of(numbers or [sitecover.double(0)]) }} as numbers,
                {{ sitecover.array_of(texts or ["''"]) }} as texts
            from {{ stays }}
        ),
        counted as (
            select
                place,
                site_id,
                {{ sitecover.array_item("numbers", "place") }} as number,
                {{ sitecover.array_item("texts", "place") }} as word,
                count(*) as n,
                {{ sitecover.tally(1, "outcome = 1") }} as n_1,
                {{ sitecover.tally(1, "outcome = 0") }} as n_0
            from packed
            cross join {{ sitecover.numbers(1, [columns | length, 1] | max, "place") }}
            group by 1, 2, 3, 4
        )
    select column_name, site_id, number, word, n, n_1, n_0
    from counted
    inner join {{ sitecover.rows(described, ["place", "column_name"], "described") }} using (place)
{% endmacro %}

{# Those rows over all sites. #}
{% macro value_counts(site_counts) %}
    select
        column_name,
        number,
        word,
        count(*) as n_sites,
        {{ sitecover.tally("n") }} as n,
        {{ sitecover.tally("n_1") }} as n_1,
        {{ sitecover.tally("n_0") }} as n_0
    from {{ site_counts }}
    group by column_name, number, word
{% endmacro %}

{# A usual code that lies well outside the column's other values, or is a spike among them. #}
{% macro check_sentinels(counts) %}
    with
        marked as (
            select *, number in (-1, -9, -99, -999, -9999, 999, 9999, 99999) as is_code
            from {{ counts }}
            where number is not null
        ),
        judged as (
            select
                *,
                is_code
                and (
                    (
                        number < 0
                        and min(case when not is_code then number end) over (partition by column_name) > number / 2
                    )
                    or (
                        number > 0
                        and max(case when not is_code then number end) over (partition by column_name) < number * 0.9
                    )
                    or (abs(number) >= 999 and n > 10 * avg(n) over (partition by column_name))
                ) as is_sentinel
            from marked
        )
    select
        {{ sitecover.finding(
            "sentinel",
            subject="column_name",
            n_affected=sitecover.tally("n", "is_sentinel"),
            n_checked="sum(n)",
            detail=sitecover.five_examples("case when is_sentinel then cast(cast(number as int) as " ~ dbt.type_string() ~ ") end"),
        ) }}
    from judged
    group by column_name
{% endmacro %}

{# Text, or whole numbers, that hardly ever repeat. #}
{% macro check_id_like(counts) %}
    select
        {{ sitecover.finding(
            "id_like",
            subject="column_name",
            n_affected="case when sum(n) >= 100 and count(*) >= 0.97 * sum(n) and bool_and(coalesce(number = floor(number), true)) then count(*) end",
            n_checked="case when sum(n) >= 100 then sum(n) end",
        ) }}
    from {{ counts }}
    where number is not null or word is not null
    group by column_name
{% endmacro %}

{# `value_counts` of one column of a user's model. #}
{% macro column_counts(model, name, outcome=none, event=none, non_event=none) %}
    {% set column = sitecover.column_of(model, name) %}
    {% set outcome = sitecover.as_outcome(sitecover.column_of(model, outcome), event, non_event) if outcome else "null" %}
    {% set counts = sitecover.site_value_counts(model, [dict(column, sql=sitecover.as_feature(column))], outcome) %}
    {{ return("(" ~ sitecover.value_counts("(" ~ counts ~ ") as site_counts") ~ ") as value_counts") }}
{% endmacro %}
