-- A row a predictor, rule, alpha, odds factor, tested site, selected measurement and state that has stays. Coverage
-- is a mean over the assignments that selected that measurement; counts take each patient once.
{% set across = "predictor, rule, alpha, odds_factor" %}
{# Only these rules set a state's threshold from that state's calibration stays alone. #}
{% set by_state = [] %}
{% for name, rule in sitecover.rules().items() if rule.groups == "selected" and not rule.needs_test_stays %}
    {% do by_state.append(name) %}
{% endfor %}
with
    calibration as (
        select assignment, is_missing, n as n_in_state, sum(n) over (partition by assignment) as n_in_all
        from {{ ref("sitecover__populations") }}
        where role = 'calibrate' and population = 'state'
    ),
    means as (
        select
            {{ across }},
            site_id,
            measurement,
            is_missing,
            count(*) as n_assignments,
            count(*) over (partition by {{ across }}) as n_tests,
            {{ sitecover.mean("coverage") }} as coverage,
            avg(if(rule in ('{{ by_state | join("', '") }}'), n_in_state, n_in_all)) as n_calibration
        from {{ ref("sitecover__cells") }}
        inner join {{ ref("sitecover__selected_measurement") }} using (assignment)
        inner join calibration using (assignment, is_missing)
        where n > 0
        group by {{ across }}, site_id, measurement, is_missing
    ),
    tested_folds as (
        select distinct site_id, fold, measurement, selected_index as column_index
        from {{ ref("int_sitecover__fold_roles") }}
        inner join {{ ref("int_sitecover__groupings") }} using (assignment)
        where role = 'test'
    ),
    patients as (
        select site_id, measurement, is_missing, {{ sitecover.tally("if(is_missing, n_missing, n - n_missing)") }} as n
        from tested_folds
        inner join {{ ref("int_sitecover__fold_profile") }} using (site_id, fold, column_index)
        cross join (values (true), (false)) as states(is_missing)
        group by site_id, measurement, is_missing
    )
select
    {{ across }},
    site_id,
    measurement,
    is_missing,
    n,
    n_assignments,
    coverage,
    {{ sitecover.wilson("coverage", "n", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n", 1) }} as coverage_upper,
    {{ sitecover.verdict("coverage", "n", "alpha", "n_tests", "n_calibration") }} as verdict
from means
inner join patients using (site_id, measurement, is_missing)
