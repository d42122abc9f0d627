-- Mean covariance terms in each state.
with
    means as (
        select
            predictor,
            is_missing,
            avg(case when rule = 'pooled' then covariance end) as pooled,
            avg(case when rule = 'missingness' then covariance end) as missingness
        from {{ ref("sitecover__covariance") }}
        where alpha = 0.1 and odds_factor = 1
        group by predictor, is_missing
    )
select *, missingness - pooled as difference
from means
order by predictor, is_missing
