-- A row a supplied score, site, fold and bin, with its `part` of the score's range. Parts are the score's values if it
-- has at most 100, and otherwise runs of bins that end at its percentiles, with the 99.5th and 99.8th. x is the log
-- odds.
{{ config(enabled=sitecover.is_mending()) }}
with
    counts as (select * from {{ ref("int_sitecover__risk_counts") }} where risk_source = -1 and bit_index = 0),
    bins as (
        select
            predictor,
            bin,
            min(lowest) as bin_from,
            bool_and(min(lowest) = max(highest)) over (partition by predictor)
            and count(*) over (partition by predictor) <= 100 as are_values,
            {{ sitecover.ratio("sum(sum(n)) over (partition by predictor order by bin) - sum(n)", "sum(sum(n)) over (partition by predictor)") }}
            as share_below
        from counts
        group by predictor, bin
    ),
    numbered as (
        select
            *,
            case
                when are_values
                then bin
                else floor(100 * share_below) + {{ sitecover.risk_group("share_below", ["0.995e0", "0.998e0"]) }}
            end as run
        from bins
    ),
    parts as (
        select
            predictor,
            bin,
            dense_rank() over (partition by predictor order by run) as part,
            min(bin_from) over (partition by predictor, run) as risk_from
        from numbered
    )
select
    predictor,
    site_id,
    fold,
    bin,
    part,
    case when part = 1 then 0 else risk_from end as risk_from,
    {{ sitecover.to_double("sum(n)") }} as n,
    {{ sitecover.to_double("sum(outcome * n)") }} as n_events,
    {{ sitecover.to_double("sum(total_risk)") }} as total_risk,
    {{ sitecover.to_double("sum(total_log_odds)") }} as total_x,
    {{ sitecover.to_double("sum(case when outcome = 1 then total_log_odds else 0 end)") }} as total_x_events,
    {{ sitecover.to_double("sum(total_squared_log_odds)") }} as total_x_squared
from counts
inner join parts using (predictor, bin)
group by predictor, site_id, fold, bin, part, risk_from
