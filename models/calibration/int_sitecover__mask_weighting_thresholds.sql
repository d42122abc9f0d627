-- A row a key and state. The paper's weight (T_g + 1) / (N_g + 1) is scaled by (N_0 + 1)(N_1 + 1) to a whole number.
{{ config(enabled="mask_weighting" in sitecover.setting("rules")) }}
with
    states as (
        select
            assignment,
            is_missing,
            {{ sitecover.tally("n", "role = 'calibrate'") }} as n_calibration,
            {{ sitecover.tally("n", "role = 'test'") }} as n_test
        from {{ ref("sitecover__populations") }}
        where population = 'state'
        group by assignment, is_missing
    ),
    weights as (
        select
            assignment,
            if(is_missing, 'missing', 'observed') as cell,
            n_calibration,
            cast(
                (n_test + 1) * (sum(n_calibration) over (partition by assignment) - n_calibration + 1) as decimal(19, 0)
            ) as weight
        from states
    ),
    totals as (
        select assignment, {{ sitecover.tally("n_calibration") }} as n, sum(weight * n_calibration) as total_weight
        from weights
        group by assignment
    ),
    cells as (
        select
            assignment,
            predictor,
            'mask_weighting' as rule,
            alpha,
            odds_factor,
            cell,
            n,
            {{ sitecover.conformal_rank("total_weight", "alpha", own_weight="weight") }} as rank
        from weights
        inner join totals using (assignment)
        inner join {{ ref("int_sitecover__scorings") }} using (assignment)
        cross join {{ sitecover.list_setting("alphas", "alpha") }}
    ),
    stratum_weights as (
        select assignment, stratum, outcome, weight
        from {{ ref("int_sitecover__rule_cells") }}
        inner join weights using (assignment, cell)
        where rule = 'mask_weighting'
    ),
    members as (select * from cells inner join stratum_weights using (assignment)),
    quantiles as ({{ sitecover.calibration_quantiles("members") }})
select
    {{ sitecover.key() }},
    cell,
    n,
    cast(null as bigint) as rank,
    coalesce(value, {{ sitecover.infinity() }}) as threshold,
    'weighted' as method
from cells
left join quantiles using ({{ sitecover.key() }}, cell)
