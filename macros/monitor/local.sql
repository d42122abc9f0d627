{# The larger of two thresholds for each cell of `scores`, which has the columns `by`, alpha, score and admitted_in (null for
   the study's stays, which are the oldest). One is from the latest 6 months that have outcomes, and so follows a change. The
   other is from the latest 24, and so is steady. Each reaches further back, by whole months, until it has enough outcomes. #}
{% macro local_thresholds(scores, by) %}
    {% set latest_first = "over (partition by " ~ by ~ " order by admitted_in desc nulls last)" %}
    with
        aged as (
            select *, dense_rank() {{ latest_first }} as age, rank() {{ latest_first }} - 1 as n_later from {{ scores }}
        ),
        known as (
            select
                {{ by }},
                alpha,
                score,
                row_number() over (partition by {{ by }}, n_months order by score) as rank,
                count(*) over (partition by {{ by }}, n_months) as n
            from aged
            cross join (values (6, 100), (24, 400)) as windows(n_months, n_enough)
            where age <= n_months or n_later < n_enough
        ),
        ranks as ({{ sitecover.local_ranks("known", sitecover.number_setting("local_delta")) }}),
        thresholds as (
            select *, row_number() over (partition by {{ by }} order by score desc, n) as place
            from known
            inner join ranks using (n, alpha, rank)
        )
    select {{ by }}, n, cast(rank as bigint) as rank, score as threshold
    from thresholds
    where place = 1
{% endmacro %}
