-- A row a predictor and alpha: the rule to advise. Counts of sites choose it, since a rule that won a race on the test
-- stays would look better than it is. panel_label takes its place only to repair a patient group that falls short,
-- and only if the user has let cut-offs depend on groups.
{{ config(enabled=sitecover.is_studying()) }}
{% set n_needed = sitecover.least_sample(sitecover.setting("new_site_delta") / 2) %}
{% set is_under = "'under' in (verdict, verdict_0, verdict_1)" %}
with
    untrained as ({{ sitecover.untrained_sites(ref("sitecover__site_roles")) }}),
    other_sites as (
        select coalesce(n_sites, 0) - case when untrained.n is null then 0 else 1 end as n_sites
        from {{ ref("sitecover__site_roles") }}
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
        left join untrained using (assignment, site_id, outcome)
        left join
            (select assignment, outcome, count(*) as n_sites from untrained group by assignment, outcome) as sizes
            using (assignment, outcome)
        where role = 'test'
    ),
    by_sites as (
        select
            min(n_sites) as n_sites,
            case when min(n_sites) >= {{ n_needed }} then 'new_site_label' else 'label' end as first_rule
        from other_sites
    ),
    results as (
        select predictor, rule, alpha, odds_factor, 'site' as kind, {{ is_under }} as is_under
        from {{ ref("sitecover__coverage_by_site") }}
        union all
        select predictor, rule, alpha, odds_factor, 'group' as kind, {{ is_under }} as is_under
        from {{ ref("sitecover__coverage_by_group") }}
    ),
    shortfalls as (
        select
            predictor,
            alpha,
            odds_factor,
            n_sites,
            first_rule,
            bool_or(rule = 'panel_label') and {{ sitecover.adjusted_groups() | length > 0 }} as has_panel
            {% for kind in ["site", "group"] %}
                ,
                {{ sitecover.tally(1, "is_under and rule = first_rule and kind = '" ~ kind ~ "'") }}
                as n_{{ kind }}s_under,
                {{ sitecover.tally(1, "is_under and rule = 'panel_label' and kind = '" ~ kind ~ "'") }}
                as n_{{ kind }}s_under_panel
            {% endfor %}
        from results
        cross join by_sites
        where odds_factor = {{ sitecover.double(sitecover.advised_odds_factor()) }}
        group by predictor, alpha, odds_factor, n_sites, first_rule
    )
select
    predictor,
    alpha,
    odds_factor,
    case
        when has_panel and n_groups_under_panel < n_groups_under and n_sites_under_panel <= n_sites_under
        then 'panel_label'
        else first_rule
    end as rule,
    cast(n_sites as bigint) as n_sites,
    {{ n_needed }} as n_sites_needed
from shortfalls
