-- A row an assignment, predictor, odds factor and state: the terms of the paper's coverage bound. They are estimates:
-- distances between samples run high, and the largest tie in a sample is a poor guide to the largest atom.
{{ config(enabled=sitecover.setting("intervals")) }}
{% set by = "assignment, predictor, odds_factor" %}
with
    scores as (
        select
            {{ by }},
            state,
            score,
            count_if(role = 'calibrate') as n_pooled,
            count_if(role = 'calibrate' and is_missing = state) as n_group,
            count_if(role = 'test' and is_missing = state) as n_test
        from {{ ref("int_sitecover__scores") }}
        cross join (values (true), (false)) as states(state)
        where role <> 'select' and is_missing is not null
        group by {{ by }}, state, score
    ),
    distributions as (
        select
            *
            {% for part in ["pooled", "group", "test"] %}
                ,
                sum(n_{{ part }}) over (partition by {{ by }}, state order by score rows unbounded preceding)
                / nullif(sum(n_{{ part }}) over (partition by {{ by }}, state), 0) as cdf_{{ part }}
            {% endfor %}
        from scores
    ),
    terms as (
        select
            {{ by }},
            state as is_missing,
            {{ sitecover.tally("n_group") }} as n_calibration,
            {{ sitecover.tally("n_test") }} as n_test,
            max(abs(cdf_group - cdf_pooled)) as eta_estimate,
            max(abs(cdf_test - cdf_group)) as delta_estimate,
            1 / (sum(n_pooled) + 1) as pooled_sample_term,
            1 / (sum(n_group) + 1) as group_sample_term,
            max(n_pooled) / sum(n_pooled) as pooled_atom_estimate,
            max(n_group) / nullif(sum(n_group), 0) as group_atom_estimate
        from distributions
        group by {{ by }}, state
    )
select
    {{ by }},
    is_missing,
    n_calibration,
    n_test,
    eta_estimate,
    delta_estimate,
    pooled_sample_term,
    group_sample_term,
    pooled_atom_estimate,
    group_atom_estimate,
    eta_estimate + delta_estimate + pooled_sample_term + pooled_atom_estimate as pooled_bound_estimate,
    delta_estimate + group_sample_term + group_atom_estimate as group_bound_estimate
from terms
