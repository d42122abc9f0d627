-- A row a key, risk tercile and outcome: the six cells, with the count and rank that risk_label has in each.
{{ config(enabled=sitecover.is_studying()) }}
with
    tested as (
        select {{ sitecover.key() }}, risk_tercile, outcome, sum(n) as n, sum(n_covered) as n_covered
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, risk_tercile, outcome
    ),
    calibrated as (
        select assignment, predictor, odds_factor, risk_tercile, outcome, sum(n) as n_calibration
        from {{ ref("int_sitecover__score_histogram") }}
        inner join {{ sitecover.risk_bands() }} using (risk_band)
        where bit_index = 0
        group by assignment, predictor, odds_factor, risk_tercile, outcome
    )
select
    {{ sitecover.key() }},
    cast(risk_tercile as int) as risk_tercile,
    cast(outcome as int) as outcome,
    cast(coalesce(n, 0) as bigint) as n,
    cast(coalesce(n_covered, 0) as bigint) as n_covered,
    {{ sitecover.ratio("n_covered", "n") }} as coverage,
    cast(coalesce(n_calibration, 0) as bigint) as n_calibration,
    cast({{ sitecover.conformal_rank("coalesce(n_calibration, 0)", "alpha") }} as bigint) as rank
from {{ ref("int_sitecover__keys") }}
cross join {{ sitecover.numbers(1, 3, "risk_tercile") }}
cross join {{ sitecover.numbers(0, 1, "outcome") }}
left join tested using ({{ sitecover.key() }}, risk_tercile, outcome)
left join calibrated using (assignment, predictor, odds_factor, risk_tercile, outcome)
