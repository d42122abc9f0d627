{# 60/10/10/20% of the sites, or 25/25/50% with nothing to train. Each round of assignments deals the sites into test
   groups, so it tests every site once. Both draws are repeated, and the first within 3% of balance by stays is kept,
   or else the best. #}
{% macro design_random_sites(sites, is_training) %}
    {% set n_groups, share = [5, 10] if is_training else [2, 4] %}
    {% set n_assignments = sitecover.setting("assignments") %}
    {% set imbalance = "abs(" ~ sitecover.ratio("sum(n) * max(n_sites)", "count(*) * max(n_stays)") ~ " - 1)" %}
    with
        tries as (
            select sized.*, try_number
            from
                (
                    select
                        site_id,
                        n,
                        n_sites,
                        sum(n) over () as n_stays,
                        floor(
                            {{ sitecover.ratio("row_number() over (order by n desc, " ~ sitecover.in_byte_order("site_id") ~ ") - 1", n_groups) }}
                        ) as size_class
                    from {{ sites }}
                ) as sized
            cross join {{ sitecover.numbers(1, 100, "try_number") }}
            -- Few sites would settle on the same split every time, and many need few tries.
            where try_number <= least(2 * n_sites, 2 + {{ sitecover.ratio("10000", "n_sites") }})
        ),
        deals as (
            select
                *,
                (
                    row_number() over (
                        partition by round_number, try_number
                        order by size_class, {{ sitecover.draw("test", ["round_number", "try_number", "site_id"]) }}
                    )
                    - 1
                )
                % {{ n_groups }} as test_group
            from tries
            cross join {{ sitecover.numbers(0, (n_assignments - 1) // n_groups, "round_number") }}
        ),
        best_deals as ({{ sitecover.best_try("deals", "round_number", "test_group", imbalance) }}),
        tested as (
            select assignment, site_id, test_group = (assignment - 1) % {{ n_groups }} as is_test
            from deals
            inner join best_deals using (round_number, try_number)
            inner join
                {{ sitecover.numbers(1, n_assignments, "assignment") }}
                on round_number = floor({{ sitecover.ratio("assignment - 1", n_groups) }})
        ),
        shuffles as (
            select
                *,
                greatest(2, floor({{ sitecover.ratio("n_sites", share) }} + 0.5)) as n_select,
                greatest(1, floor({{ sitecover.ratio("n_sites", share) }} + 0.5)) as n_calibrate,
                row_number() over (
                    partition by assignment, try_number, is_test
                    order by {{ sitecover.draw("role", ["assignment", "try_number", "site_id"]) }}
                ) as place
            from tested
            inner join tries using (site_id)
        ),
        splits as (
            select
                *,
                case
                    when is_test
                    then 'test'
                    when place <= n_select
                    then 'select'
                    when place <= n_select + n_calibrate or {{ not is_training }}
                    then 'calibrate'
                    else 'train'
                end as role
            from shuffles
        ),
        best_splits as (
            {{ sitecover.best_try("(select * from splits where not is_test) as untested", "assignment", "role", imbalance) }}
        )
    select assignment, site_id, fold, role
    from splits
    inner join best_splits using (assignment, try_number)
    cross join {{ sitecover.numbers(0, 9, "fold") }}
{% endmacro %}

{% macro best_try(tries, draw, part, imbalance) %}
    with
        parts as (
            select {{ draw }}, try_number, {{ imbalance }} as imbalance
            from {{ tries }}
            group by {{ draw }}, try_number, {{ part }}
        ),
        ranked as (
            select
                {{ draw }},
                try_number,
                row_number() over (
                    partition by {{ draw }} order by greatest(max(imbalance), 0.03e0), try_number
                ) as place
            from parts
            group by {{ draw }}, try_number
        )
    select {{ draw }}, try_number
    from ranked
    where place = 1
{% endmacro %}
