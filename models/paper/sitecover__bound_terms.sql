-- A row an assignment, predictor, odds factor and state: the terms of the paper's coverage bound. They are estimates:
-- distances between samples run high, and the largest tie in a sample is a poor guide to the largest atom.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("intervals")) }}
{% set by = "assignment, predictor, odds_factor" %}
with
    -- Counts are exact as doubles, and their running sums are twice as fast.
    scores as (
        select
            {{ by }},
            state,
            score,
            cast(count_if(role = 'calibrate') as double) as n_pooled,
            cast(count_if(role = 'calibrate' and is_missing = state) as double) as n_group,
            cast(count_if(role = 'test' and is_missing = state) as double) as n_test
        from {{ ref("int_sitecover__scores") }}
        cross join (values (true), (false)) as states(state)
        where role <> 'select' and is_missing is not null
        group by {{ by }}, state, score
    ),
    samples as (
        select
            {{ by }},
            state,
            row_number() over (order by {{ by }}, state) as sample_number,
            {% for part in ["pooled", "group", "test"] %}
                {{ sitecover.tally("n_" ~ part) }} as size_{{ part }},
            {% endfor %}
            max(n_pooled) / sum(n_pooled) as pooled_atom_estimate,
            max(n_group) / nullif(sum(n_group), 0) as group_atom_estimate
        from scores
        group by {{ by }}, state
    ),
    distributions as (
        select
            sample_number
            {% for part in ["pooled", "group", "test"] %}
                ,
                sum(n_{{ part }}) over (partition by sample_number order by score rows unbounded preceding)
                / nullif(size_{{ part }}, 0) as cdf_{{ part }}
            {% endfor %}
        from scores
        inner join samples using ({{ by }}, state)
    ),
    distances as (
        select
            sample_number,
            max(abs(cdf_group - cdf_pooled)) as eta_estimate,
            max(abs(cdf_test - cdf_group)) as delta_estimate
        from distributions
        group by sample_number
    ),
    terms as (
        select *, 1 / (size_pooled + 1) as pooled_sample_term, 1 / (size_group + 1) as group_sample_term
        from samples
        inner join distances using (sample_number)
    )
select
    {{ by }},
    state as is_missing,
    size_group as n_calibration,
    size_test as n_test,
    eta_estimate,
    delta_estimate,
    pooled_sample_term,
    group_sample_term,
    pooled_atom_estimate,
    group_atom_estimate,
    eta_estimate + delta_estimate + pooled_sample_term + pooled_atom_estimate as pooled_bound_estimate,
    delta_estimate + group_sample_term + group_atom_estimate as group_bound_estimate
from terms
