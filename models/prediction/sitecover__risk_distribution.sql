-- A row a predictor and band of risk, a quarter of a unit of log odds wide, that has tested stays. Each patient counts
-- once, shared among the fits that test them.
{{ config(enabled=sitecover.is_studying()) }}
with
    bands as (
        select
            predictor,
            floor(4 * {{ sitecover.log_odds("lowest") }}) as band,
            {{ sitecover.total(sitecover.ratio("n", "n_repeats")) }} as n,
            {{ sitecover.total(sitecover.ratio("outcome * n", "n_repeats")) }} as n_events
        from {{ ref("int_sitecover__tested_counts") }}
        where bit_index = 0
        group by 1, 2
    )
select
    predictor,
    {{ sitecover.expit("band / 4e0") }} as risk_from,
    {{ sitecover.expit("(band + 1) / 4e0") }} as risk_to,
    n,
    n_events
from bands
