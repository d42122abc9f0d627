-- A row an assignment and predictor: the median and terciles of risk in the selection sample, linearly interpolated.
{{ config(enabled=sitecover.is_studying()) }}
{% set selection = "(select * from " ~ ref("int_sitecover__risks") ~ " where role = 'select') as selection" %}
with
    -- A bin of int_sitecover__risk_counts can hold a twentieth of all stays, and sorting those costs more than this
    -- pass.
    histogram as (
        select
            assignment,
            predictor,
            {{ sitecover.bin_of("risk") }} as bin,
            count(*) as n,
            min(risk) as lowest,
            max(risk) as highest
        from {{ selection }}
        group by 1, 2, 3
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
        from (select assignment, predictor, sum(n) as n_stays from histogram group by assignment, predictor) as sizes
        cross join {{ sitecover.numbers(2, 4, "sixths") }}
        cross join {{ sitecover.numbers(0, 1, "side") }}
    ),
    neighbour_risks as (
        {{ sitecover.order_statistics(
            selection, "risk", "histogram", "neighbours",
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
