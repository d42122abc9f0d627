{# Checks on the values of predictors. They read the rows of `value_counts`, and report no value but a sentinel. #}
{# A row a column and value, null included. `columns` have a name, a type and SQL; `outcome` is SQL for 0, 1 or null. #}
{% macro value_counts(stays, columns, outcome="null") %}
    {% set numbers, texts, described = [], [], [[0, "''"]] %}
    {% for column in columns %}
        {% do numbers.append(sitecover.to_double("null") if column.type == "text" else column.sql) %}
        {% do texts.append(column.sql if column.type == "text" else sitecover.to_text("null")) %}
        {% do described.append([loop.index, sitecover.literal(column.name)]) %}
    {% endfor %}
    with
        packed as (
            select
                cast({{ outcome }} as int) as outcome,
                {{ sitecover.array_of(numbers or [sitecover.double(0)]) }} as numbers,
                {{ sitecover.array_of(texts or ["''"]) }} as texts
            from {{ stays }}
        ),
        counted as (
            select
                place,
                {{ sitecover.array_item("numbers", "place") }} as number,
                {{ sitecover.array_item("texts", "place") }} as word,
                count(*) as n,
                {{ sitecover.tally(1, "outcome = 1") }} as n_1,
                {{ sitecover.tally(1, "outcome = 0") }} as n_0
            from packed
            cross join {{ sitecover.numbers(1, [columns | length, 1] | max, "place") }}
            group by 1, 2, 3
        )
    select column_name, number, word, n, n_1, n_0
    from counted
    inner join {{ sitecover.rows(described, ["place", "column_name"], "described") }} using (place)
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
            "sentinel", "warn", "column_name", sitecover.tally("n", "is_sentinel"), "sum(n)", "values",
            "look like a code for missing, and would count as measured. If so, list it in sitecover_missing_codes, or give --missing.",
            sitecover.first_names("case when is_sentinel then cast(cast(number as int) as " ~ dbt.type_string() ~ ") end"),
        ) }}
    from judged
    group by column_name
{% endmacro %}

{# A number with an AUROC beyond 0.95, or values, missing among them, that explain 70% of the outcome's variance. #}
{% macro check_leaks(counts) %}
    with
        ranked as (
            select
                *,
                sum(n_1) over (partition by column_name)
                / nullif(sum(n_1 + n_0) over (partition by column_name), 0) as mortality,
                sum(case when number is not null then n_0 end) over (partition by column_name order by number)
                - 0.5 * n_0 as n_0_below
            from {{ counts }}
        ),
        strengths as (
            select
                column_name,
                sum(n_1 + n_0) as n,
                least(sum(n_1), sum(n_0)) >= 10 as has_both,
                (
                    coalesce(
                        sum(case when n_1 + n_0 >= 5 then pow(n_1 - (n_1 + n_0) * mortality, 2) / (n_1 + n_0) end), 0
                    )
                    -- Rare values count as one level.
                    + coalesce(
                        pow(sum(case when n_1 + n_0 < 5 then n_1 - (n_1 + n_0) * mortality end), 2)
                        / nullif(sum(case when n_1 + n_0 < 5 then n_1 + n_0 end), 0),
                        0
                    )
                )
                / nullif(sum((n_1 + n_0) * mortality * (1 - mortality)), 0) as explained,
                {% set n_1, n_0 = sitecover.tally("n_1", "number is not null"), sitecover.tally("n_0", "number is not null") %}
                case
                    when least({{ n_1 }}, {{ n_0 }}) >= 20
                    then sum(case when number is not null then n_1 * n_0_below end) / {{ n_1 }} / {{ n_0 }}
                end as auroc
            from ranked
            group by column_name
        )
    select
        {{ sitecover.finding(
            "leak", "warn", "column_name", "case when has_both and (explained >= 0.7 or abs(auroc - 0.5) >= 0.45) then n end",
            "case when has_both then n end", "stays",
            "have their outcome nearly determined by this column: a likely leak. If it is known only later, exclude it.",
        ) }}
    from strengths
{% endmacro %}

{# Text, or whole numbers, that hardly ever repeat. #}
{% macro check_id_like(counts) %}
    select
        {{ sitecover.finding(
            "id_like", "warn", "column_name",
            "case when sum(n) >= 100 and count(*) >= 0.97 * sum(n) and bool_and(coalesce(number = floor(number), true)) then count(*) end",
            "case when sum(n) >= 100 then sum(n) end", "values",
            "are distinct, as in an id. If it is one, name it as the stay or patient id, or exclude it.",
        ) }}
    from {{ counts }}
    where number is not null or word is not null
    group by column_name
{% endmacro %}

{% macro check_numbers_as_text(counts) %}
    {% set n_numeric = sitecover.tally("n", sitecover.as_number({"sql": "word", "type": "text"}) ~ " is not null") %}
    select
        {{ sitecover.finding(
            "numbers_as_text", "warn", "column_name",
            "case when count(*) > 20 and " ~ n_numeric ~ " > 0.8 * sum(n) then " ~ n_numeric ~ " end", "sum(n)", "values",
            "are numbers in a text column, which is read as a category. If it is a measurement, cast it.",
        ) }}
    from {{ counts }}
    where word is not null
    group by column_name
{% endmacro %}

{# `value_counts` of one column of a user's model. #}
{% macro column_counts(model, name, outcome=none, event=none, non_event=none) %}
    {% set column = sitecover.column_of(model, name) %}
    {% set outcome = sitecover.as_outcome(sitecover.column_of(model, outcome), event, non_event) if outcome else "null" %}
    {% set counts = sitecover.value_counts(model, [dict(column, sql=sitecover.as_feature(column))], outcome) %}
    {{ return("(" ~ counts ~ ") as value_counts") }}
{% endmacro %}

{# A number that takes one value throughout a site, and many elsewhere. `counts` says how likely that is by chance. #}
{% macro check_constant_at_site(stays, site, columns, counts) %}
    {% set numbers, constants, sizes, described = columns | selectattr("type", "eq", "number") | list, [], [], [[0, "''"]] %}
    {# Raw extremes are quick, and clear every column that has no code, no infinity and two values at each site. #}
    {% set doubts = [] %}
    {% for column in numbers %}
        {% set low, high = sitecover.to_double("min(" ~ column.raw ~ ")"), sitecover.to_double("max(" ~ column.raw ~ ")") %}
        {% do doubts.append("true" if column.has_codes else low ~ " = " ~ high ~ " or greatest(abs(" ~ low ~ "), abs(" ~ high ~ ")) >= " ~ sitecover.infinity()) %}
    {% endfor %}
    {% set doubted = sitecover.flagged_places(
        "select " ~ sitecover.array_of(doubts or ["false"]) ~ " as flags from " ~ stays ~ " group by " ~ site.sql, numbers | length
    ) %}
    {% for column in numbers %}
        {% set value = column.sql if loop.index in doubted else none %}
        {% do constants.append("case when min(" ~ value ~ ") = max(" ~ value ~ ") then min(" ~ value ~ ") end" if value else sitecover.to_double("null")) %}
        {% do sizes.append("count(" ~ value ~ ")" if value else "count(*)") %}
        {% do described.append([loop.index, sitecover.literal(column.name)]) %}
    {% endfor %}
    with
        packed as (
            select
                {{ sitecover.as_id(site) }} as site_id,
                {{ sitecover.array_of(constants or [sitecover.double(0)]) }} as constants,
                {{ sitecover.array_of(sizes or ["count(*)"]) }} as sizes
            from {{ stays }}
            group by 1
        ),
        sites as (
            select
                site_id,
                column_name,
                {{ sitecover.array_item("constants", "place") }} as number,
                {{ sitecover.array_item("sizes", "place") }} as n_at_site
            from packed
            cross join {{ sitecover.rows(described, ["place", "column_name"], "described") }}
            where place > 0 and site_id is not null
        ),
        spreads as (
            select column_name, sum(n) as n_all
            from {{ counts }}
            where number is not null
            group by column_name
            having count(*) > 2
        ),
        judged as (
            select
                *,
                number is not null
                and n_at_site >= 10
                and n_at_site * ln((coalesce(n, 0) + 1e0) / (n_all + 1)) < ln(1e-6)
                and bool_or(number is null and n_at_site > 0) over (partition by column_name) as is_stuck
            from sites
            inner join spreads using (column_name)
            left join {{ counts }} using (column_name, number)
        )
    select
        {{ sitecover.finding(
            "constant_at_site", "warn", "column_name", sitecover.tally(1, "is_stuck"), "count(*)", "sites",
            "have one value for every stay, though it varies elsewhere. If that value stands for missing, make it null, or list it in sitecover_missing_codes or --missing.",
            sitecover.first_names("case when is_stuck then site_id || ' has ' || regexp_replace(cast(number as " ~ dbt.type_string() ~ "), '[.]0$', '') end"),
        ) }}
    from judged
    group by column_name
{% endmacro %}
