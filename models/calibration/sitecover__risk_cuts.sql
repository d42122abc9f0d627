-- A row an assignment and predictor: the median and terciles of risk in the selection sample, linearly interpolated.
{{ config(enabled=sitecover.is_studying()) }}
{% set selection = "(select * from " ~ ref("int_sitecover__risks") ~ " where role = 'select') as selection" %}
with
    counts as (
        select assignment, predictor, bin, sum(folds.n) as n, min(lowest) as lowest, max(highest) as highest
        from {{ ref("int_sitecover__risk_counts") }} as folds
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        where role = 'select' and bit_index = 0 and risk_source in (-1, assignment)
        group by assignment, predictor, bin
    ),
    -- The quantile at k sixths lies `remainder` sixths of the way between two neighbouring order statistics.
    neighbours as (
        select
            assignment,
            predictor,
            sixths,
            side,
            (sixths * (n_stays - 1)) % 6 as remainder,
            least(floor({{ sitecover.ratio("sixths * (n_stays - 1)", "6") }}) + 1 + side, n_stays) as rank,
            1 as weight
        from (select assignment, predictor, sum(n) as n_stays from counts group by assignment, predictor) as sizes
        cross join {{ sitecover.numbers(2, 4, "sixths") }}
        cross join {{ sitecover.numbers(0, 1, "side") }}
    ),
    neighbour_risks as (
        {{ sitecover.order_statistics(
            selection, "risk", "counts", "neighbours",
            on=["assignment", "predictor"], by=["assignment", "predictor", "sixths", "remainder", "side"],
        ) }}
    ),
    quantiles as (
        select
            assignment,
            predictor,
            sixths,
            min(value) + (max(value) - min(value)) * ({{ sitecover.ratio("remainder", "6") }}) as cut
        from neighbour_risks
        group by assignment, predictor, sixths, remainder
    )
select
    assignment,
    predictor,
    max(case when sixths = 2 then cut end) as lower_tercile,
    max(case when sixths = 3 then cut end) as median_risk,
    max(case when sixths = 4 then cut end) as upper_tercile
from quantiles
group by assignment, predictor
