-- A row a predictor, other predictor and measure: the first minus the other, on the same patients at each tested site.
-- Measures of sets have a row for each rule, alpha and odds factor. Sites count by their patients, or by their events
-- for auroc and coverage_1. The paired columns answer for these sites' own patients, and the jackknife for other sites.
{{ config(enabled=sitecover.is_studying()) }}
{% set across, total = "measure, rule, alpha, odds_factor", sitecover.total %}
{% set pair = "predictor, other_predictor, " ~ across %}
{% set in_pair = "over (partition by " ~ pair ~ ")" %}
with
    evaluations as (
        select {{ sitecover.key() }}, site_id, {{ sitecover.ratio("sum(n_both)", "sum(n)") }} as share_both
        from {{ ref("int_sitecover__set_counts") }}
        group by {{ sitecover.key() }}, site_id
    ),
    sets as (
        select
            predictor,
            rule,
            alpha,
            odds_factor,
            site_id,
            n,
            n_events,
            coverage_1,
            {{ sitecover.mean("share_both") }} as share_both
        from {{ ref("sitecover__coverage_by_site") }}
        inner join evaluations using (predictor, rule, alpha, odds_factor, site_id)
        where {{ sitecover.has_several_predictors() }}
        group by predictor, rule, alpha, odds_factor, site_id, n, n_events, coverage_1
    ),
    measures as (
        {% for measure, weight, is_of_sets in [["auroc", "n_events", false], ["brier", "n", false], ["coverage_1", "n_events", true], ["share_both", "n", true]] %}
            select
                predictor,
                '{{ measure }}' as measure,
                {{ "rule, alpha, odds_factor" if is_of_sets else "'' as rule, 0 as alpha, 0 as odds_factor" }},
                site_id,
                {{ measure }} as estimate,
                {{ weight }} as weight
            from {{ "sets" if is_of_sets else ref("sitecover__site_performance") }}
            where {{ measure }} is not null
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    ),
    sites as (
        select {{ pair }}, weight, weight * (estimate - other_estimate) as part
        from measures
        inner join
            (
                select predictor as other_predictor, {{ across }}, site_id, estimate as other_estimate from measures
            ) as others using ({{ across }}, site_id)
        where predictor <> other_predictor
    ),
    estimates as (
        select
            {{ pair }},
            {{ total("part", in_pair) }} / sum(weight) {{ in_pair }} as difference,
            ({{ total("part", in_pair) }} - part) / nullif(sum(weight) {{ in_pair }} - weight, 0) as without_site
        from sites
    )
select
    predictor,
    other_predictor,
    measure,
    nullif(rule, '') as rule,
    nullif(alpha, 0) as alpha,
    nullif(odds_factor, 0) as odds_factor,
    n_sites,
    difference,
    lower,
    upper
    {% for name, side in {"difference": 0, "lower": -1, "upper": 1}.items() %}
        ,
        {% if sitecover.has_several_predictors() %}
            paired_difference {{ "+ (" ~ side ~ ") * 1.959964 * sqrt(paired_variance)" if side }}
        {% else %} {{ sitecover.to_double("null") }}
        {% endif %} as paired_{{ name }}
    {% endfor %}
from ({{ sitecover.jackknife("estimates", pair) }}) as intervals
{% if sitecover.has_several_predictors() %}
    left join {{ ref("int_sitecover__paired_differences") }} using (predictor, other_predictor, measure)
{% endif %}
