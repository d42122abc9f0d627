{% macro rule_mask_weighting() %}
    {{ return({
        "description": "All patients, weighted toward the tested sites' missingness.",
        "guarantee": "All stays, roughly, if only the mix of states shifts.",
        "needs": "An eligible measurement, and the test stays in advance, so it cannot be frozen.",
        "groups": "selected",
        "thresholds": sitecover.mask_weighting_thresholds,
        "needs_test_stays": true,
    }) }}
{% endmacro %}

{# The paper's weight (T_g + 1) / (N_g + 1) is scaled by (N_0 + 1)(N_1 + 1) to a whole number. #}
{% macro mask_weighting_thresholds(name, sample) %}
    with
        states as (
            select
                assignment,
                is_missing,
                {{ sitecover.tally("n", "role = 'calibrate'") }} as n_calibration,
                {{ sitecover.tally("n", "role = 'test'") }} as n_test
            from {{ sample.populations }}
            where population = 'state'
            group by assignment, is_missing
        ),
        weights as (
            select
                assignment,
                case when is_missing then 'missing' else 'observed' end as cell,
                n_calibration,
                cast(
                    (n_test + 1)
                    * (sum(n_calibration) over (partition by assignment) - n_calibration + 1) as decimal(19, 0)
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
                {{ sitecover.key() }},
                cell,
                totals.n,
                {{ sitecover.conformal_rank("total_weight", "alpha", own_weight="weight") }} as rank
            from {{ sample.conformal }}
            inner join weights using (assignment, cell)
            inner join totals using (assignment)
            where rule = '{{ name }}'
        ),
        weighted_parts as (
            select assignment, rule, bit_index, bit, risk_band, outcome, weight
            from {{ sample.rule_cells }}
            inner join weights using (assignment, cell)
        ),
        members as (select * from cells inner join weighted_parts using (assignment, rule)),
        quantiles as ({{ sitecover.calibration_quantiles("members", sample) }})
    select
        {{ sitecover.key() }},
        cell,
        {{ sitecover.all_sites() }} as site_id,
        n,
        cast(null as bigint) as rank,
        coalesce(value, {{ sitecover.infinity() }}) as threshold,
        'weighted' as method
    from cells
    left join quantiles using ({{ sitecover.key() }}, cell)
{% endmacro %}
