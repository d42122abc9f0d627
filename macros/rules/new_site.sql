{% macro rule_new_site() %}
    {% set n_sites = sitecover.least_sample(sitecover.setting("new_site_delta")) %}
    {{ return({
        "description": "In each state of the selected measurement, a high quantile of the calibration sites' own thresholds.",
        "guarantee": "The coverage observed in each state at a new site, with probability " ~ (1 - sitecover.setting("new_site_delta")) | round(6) ~ ", if sites are exchangeable.",
        "needs": "" ~ n_sites ~ " calibration sites or more, nearly all with enough stays in each state for a threshold of their own.",
        "groups": "selected",
        "thresholds": sitecover.new_site_thresholds,
    }) }}
{% endmacro %}

{# Of the K calibration sites' own conformal thresholds, the one at rank ceil((K + 1)(1 - delta)). A site with too few
   stays in the state has an infinite threshold, which sorts last and so needs no row. #}
{% macro new_site_thresholds(name, sample) %}
    {% set by = "assignment, predictor, odds_factor, is_missing" %}
    {% set same = "risk_source, predictor, odds_factor, selected_index, is_missing, site_id, folds" %}
    with
        folds as (
            select assignment, site_id, selected_index, sum(pow(2, fold)) as folds
            from {{ sample.fold_roles }}
            inner join {{ sample.groupings }} using (assignment)
            where {{ sample.is_calibrating }}
            group by assignment, site_id, selected_index
        ),
        -- Assignments that calibrate on the same scores at a site share a sample, which is sorted once, by one number.
        samples as (
            select
                {{ by }},
                site_id,
                n,
                dense_rank() over (order by {{ same }}) as sample_number,
                assignment = min(assignment) over (partition by {{ same }}) as is_first
            from
                (
                    select assignment, site_id, is_missing, sum(n) as n
                    from {{ sample.populations }}
                    where {{ sample.is_calibrating }} and population = 'site and state'
                    group by assignment, site_id, is_missing
                ) as sizes
            inner join folds using (assignment, site_id)
            inner join
                (select assignment, risk_source, predictor, odds_factor from {{ sample.scorings }}) as used using (
                    assignment
                )
        ),
        ranked_scores as (
            select sample_number, score, row_number() over (partition by sample_number order by score) as place
            from {{ sample.scores }}
            inner join samples using ({{ by }}, site_id)
            where is_first
        ),
        site_ranks as (
            select {{ by }}, alpha, sample_number, cast({{ sitecover.conformal_rank("n", "alpha") }} as bigint) as place
            from samples
            cross join {{ sitecover.list_setting("alphas", "alpha") }}
        ),
        site_thresholds as (
            select {{ by }}, alpha, score, row_number() over (partition by {{ by }}, alpha order by score) as rank
            from ranked_scores
            inner join site_ranks using (sample_number, place)
        ),
        cells as (
            select
                {{ by }},
                alpha,
                count(*) as n,
                cast(
                    {{ sitecover.conformal_rank("count(*)", sitecover.number_setting("new_site_delta")) }} as bigint
                ) as rank
            from site_ranks
            group by {{ by }}, alpha
        )
    select
        assignment,
        predictor,
        '{{ name }}' as rule,
        alpha,
        odds_factor,
        case when is_missing then 'missing' else 'observed' end as cell,
        {{ sitecover.all_sites() }} as site_id,
        n,
        rank,
        coalesce(score, {{ sitecover.infinity() }}) as threshold,
        'sites' as method
    from cells
    left join site_thresholds using ({{ by }}, alpha, rank)
{% endmacro %}
