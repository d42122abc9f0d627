-- The gain of missingness over pooled in percentage points, over pooled patients and within sites.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("intervals")) }}
select
    predictor,
    comparison,
    -100 * difference as gain,
    -100 * upper as gain_lower,
    -100 * lower as gain_upper,
    -100 * adjusted_upper as adjusted_gain_lower,
    -100 * adjusted_lower as adjusted_gain_upper,
    n_dropped
from {{ sitecover.built("sitecover__paired_intervals") }}
where alpha = 0.1 and odds_factor = 1 and rule = 'missingness'
order by comparison, predictor
