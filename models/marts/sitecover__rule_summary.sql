-- A row a predictor, rule, alpha and odds factor: means over assignments. Pooled gap, A, D, B and their differences
-- from the pooled rule use patient weights.
{{ config(enabled=sitecover.is_studying()) }}
{% set means = [
    "coverage", "coverage_0", "coverage_1", "set_size", "selected_gap", "selected_shortfall", "selected_excess", "panel_gap",
    "panel_shortfall", "site_shortfall", "share_empty", "share_only_0", "share_only_1", "share_both", "pooled_gap", "a", "d", "b",
    "noise_floor", "share_sites_at_target",
    "delta_pooled", "weighting_effect", "cancellation", "switching", "delta_b", "share_sites_at_target_both",
] %}
with
    patients as (
        select
            predictor,
            rule,
            alpha,
            odds_factor,
            {{ sitecover.total("n * coverage") }} / sum(n) as patient_coverage,
            {{ sitecover.total("(n - n_events) * coverage_0") }} / nullif(sum(n - n_events), 0) as patient_coverage_0,
            {{ sitecover.total("n_events * coverage_1") }} / nullif(sum(n_events), 0) as patient_coverage_1,
            {{ sitecover.ratio("greatest(sum(n_events), sum(n - n_events))", "sum(n)") }} as baseline_coverage
        from {{ ref("sitecover__coverage_by_site") }}
        group by predictor, rule, alpha, odds_factor
    ),
    worst_sites as (
        select
            predictor,
            rule,
            alpha,
            odds_factor,
            site_id,
            coverage as site_coverage,
            row_number() over (
                partition by predictor, rule, alpha, odds_factor
                order by coverage, {{ sitecover.in_byte_order("site_id") }}
            ) as place
        from {{ ref("sitecover__coverage_by_site") }}
    )
select
    predictor,
    rule,
    alpha,
    odds_factor,
    count(*) as n_assignments,
    max(patient_coverage) as patient_coverage,
    max(patient_coverage_1) as patient_coverage_1,
    max(md5(settings)) as settings_hash,
    max(site_id) as worst_site_id,
    max(site_coverage) as worst_site_coverage
    {% for name in means %}, {{ sitecover.mean(name) }} as {{ name }} {% endfor %},
    max(patient_coverage_0) as patient_coverage_0,
    max(baseline_coverage) as baseline_coverage
from {{ ref("sitecover__rule_metrics") }}
left join
    (select * from {{ ref("sitecover__aggregation") }} where weighting = 'patient') as gaps using (
        {{ sitecover.key() }}
    )
left join
    (select * from {{ ref("sitecover__decomposition") }} where weighting = 'patient') as terms using (
        {{ sitecover.key() }}
    )
inner join worst_sites using (predictor, rule, alpha, odds_factor)
inner join patients using (predictor, rule, alpha, odds_factor)
cross join {{ ref("sitecover__settings") }}
where place = 1
group by predictor, rule, alpha, odds_factor
