{# A number with an AUROC beyond 0.95, or values, missing among them, that explain 70% of the outcome's variance. Two
   other things look the same: a sampling weight, and the id of rows that are copies of one stay. #}
{% macro check_leaks(counts) %}
    {% set is_known = "(number is not null or word is not null)" %}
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
                end as auroc,
                {{ sitecover.tally("n", "n > 1 and " ~ is_known) }} as n_repeated,
                least({{ sitecover.tally(1, "n_1 > 1") }}, {{ sitecover.tally(1, "n_0 > 1") }}) >= 10
                and bool_and(
                    not {{ is_known }}
                    or (least(n_1, n_0) = 0 and n_sites = 1 and coalesce(number = floor(number), true))
                )
                and 2 * {{ sitecover.tally("n", "n > 1 and " ~ is_known) }} >= sum(n) as has_copies,
                coalesce(min(number) > 0, false)
                and {{ sitecover.matches("lower(column_name)", ".*(weight|wgt|ipw|sampl).*|(.*_)?wt?") }} as is_weight
            from ranked
            group by column_name
        ),
        causes as (
            select
                *,
                case
                    when has_copies
                    then 'copied_rows'
                    when has_both and (explained >= 0.7 or abs(auroc - 0.5) >= 0.45)
                    then case when is_weight and explained >= 0.7 then 'sampled_by_outcome' else 'leak' end
                end as cause
            from strengths
        )
    {% for code, n in {"leak": "n", "sampled_by_outcome": "n", "copied_rows": "n_repeated"}.items() %}
        select
            {{ sitecover.finding(
                code, subject="column_name", n_affected="case when cause = '" ~ code ~ "' then " ~ n ~ " end", n_checked="case when has_both then n end"
            ) }}
        from causes {{ "where cause = '" ~ code ~ "'" if not loop.first }} {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}
