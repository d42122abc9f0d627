-- A row a setting, rule, hospital and state of the paper's population example, whose scores are uniform on [0, width].
{{ config(enabled=sitecover.is_studying() and sitecover.setting("examples")) }}
with
    cells as (
        select site_id, state, rule, width, if(rule = 'pooled', -1, state) as calibration_group
        from (values (0, 0, 1e0), (0, 1, 0.5e0), (1, 0, 0.7e0), (1, 1, 1.1e0)) as widths(site_id, state, width)
        cross join (values ('pooled'), ('missingness')) as rules(rule)
    ),
    -- A mixture's CDF is the least of the lines on which its k narrowest cells are full. So its quantile is the largest
    -- of the lines' quantiles.
    lines as (
        select
            *,
            (
                0.9e0 * count(*) over (partition by calibration_group)
                - (row_number() over (partition by calibration_group order by width) - 1)
            )
            / sum(1 / width) over (partition by calibration_group order by width desc) as line_quantile
        from cells
    ),
    thresholds as (select *, max(line_quantile) over (partition by calibration_group) as threshold from lines)
select
    first_weight,
    shift,
    rule,
    site_id,
    state,
    if(site_id = 0, first_weight, 1 - first_weight) as n,
    least(1, (threshold - shift * site_id * state) / width) as coverage
from thresholds
cross join (values (0.5e0), (0.8e0)) as weights(first_weight)
cross join (values (0e0), (0.12e0)) as shifts(shift)
