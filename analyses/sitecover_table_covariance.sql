-- Mean covariance terms in each state.
{{ config(enabled=sitecover.is_studying()) }}
with
    means as (
        select
            predictor,
            is_missing,
            avg(case when rule = 'pooled' then covariance end) as pooled,
            avg(case when rule = 'missingness' then covariance end) as missingness
        from {{ sitecover.built("sitecover__covariance") }}
        where alpha = 0.1 and odds_factor = 1
        group by predictor, is_missing
    )
select *, missingness - pooled as difference
from means
order by predictor, is_missing
