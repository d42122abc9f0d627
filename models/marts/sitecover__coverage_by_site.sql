-- A row a predictor, rule, alpha, odds factor and tested site. Rates are means over assignments; counts take each
-- patient once.
{% set across = "predictor, rule, alpha, odds_factor" %}
with
    evaluations as (
        select {{ sitecover.key() }}, site_id, {{ sitecover.coverage_columns() }}
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, site_id
    ),
    gaps as (
        select {{ sitecover.key() }}, site_id, max(abs(error)) as selected_gap
        from {{ ref("sitecover__cells") }}
        where is_missing is not null
        group by {{ sitecover.key() }}, site_id
    ),
    calibration as (
        select assignment, sum(n) as n_calibration
        from {{ ref("sitecover__site_roles") }}
        where role = 'calibrate'
        group by assignment
    ),
    means as (
        select
            {{ across }},
            site_id,
            count(*) as n_assignments,
            count(*) over (partition by {{ across }}) as n_sites,
            {% for rate in ["coverage", "coverage_0", "coverage_1", "set_size", "selected_gap"] %}
                {{ sitecover.mean(rate) }} as {{ rate }},
            {% endfor %}
            avg(n_calibration) as n_calibration
        from evaluations
        inner join calibration using (assignment)
        left join gaps using ({{ sitecover.key() }}, site_id)
        group by {{ across }}, site_id
    ),
    tested_folds as (
        select distinct {{ across }}, site_id, fold, n, n_events
        from {{ ref("int_sitecover__fold_roles") }}
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        where role = 'test'
    ),
    patients as (
        select {{ across }}, site_id, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_events") }} as n_events
        from tested_folds
        group by {{ across }}, site_id
    )
select
    {{ across }},
    site_id,
    n,
    n_events,
    n_assignments,
    coverage,
    {{ sitecover.wilson("coverage", "n", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n", 1) }} as coverage_upper,
    coverage_0,
    coverage_1,
    set_size,
    selected_gap,
    {{ sitecover.verdict("coverage", "n", "alpha", "n_sites", "n_calibration") }} as verdict
from means
inner join patients using ({{ across }}, site_id)
