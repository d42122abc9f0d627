-- A row a key and cell: the conformal quantile of the cell's own calibration scores.
with
    stratum_sizes as (
        select assignment, predictor, odds_factor, stratum, outcome, sum(n) as n
        from {{ ref("int_sitecover__score_histogram") }}
        group by assignment, predictor, odds_factor, stratum, outcome
    ),
    members as (
        select
            {{ sitecover.key() }},
            cell,
            stratum,
            outcome,
            cast(coalesce(sum(n) over (partition by {{ sitecover.key() }}, cell), 0) as bigint) as n_cell
        from {{ ref("int_sitecover__rule_cells") }}
        inner join {{ ref("int_sitecover__scorings") }} using (assignment)
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
        left join stratum_sizes using (assignment, predictor, odds_factor, stratum, outcome)
        where is_mondrian
    ),
    ranked as (
        select *, cast({{ sitecover.conformal_rank("n_cell", "alpha") }} as bigint) as rank, 1 as weight from members
    ),
    quantiles as ({{ sitecover.calibration_quantiles("ranked") }})
select
    {{ sitecover.key() }},
    cell,
    n_cell as n,
    rank,
    coalesce(value, {{ sitecover.infinity() }}) as threshold,
    'conformal' as method
from (select distinct {{ sitecover.key() }}, cell, n_cell, rank from ranked) as cells
left join quantiles using ({{ sitecover.key() }}, cell)
