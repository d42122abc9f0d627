-- A row a predictor and tested site: the main measures of sitecover__performance, and what they show to be wrong there.
{{ config(enabled=sitecover.is_studying()) }}
{% set limit, at_sites = sitecover.limit_of, sitecover.questions().every_site %}
with
    sites as (
        select
            *,
            least(n_events, n - n_events) as n_rarer,
            count(case when least(n_events, n - n_events) >= {{ at_sites.least_events }} then 1 end) over (
                partition by predictor
            ) as n_ranked,
            (calibration_slope_upper - calibration_slope) / 1.959964 as slope_error
        from {{ ref("sitecover__performance") }}
        inner join
            (
                select
                    predictor,
                    least(greatest(auroc, {{ at_sites.usual_auroc[0] }}), {{ at_sites.usual_auroc[1] }}) as usual_auroc
                from {{ ref("int_sitecover__predictor_totals") }}
            ) as totals using (predictor)
        where population = 'site'
    ),
    -- How many standard errors observed over expected, or the slope, lies outside its limits.
    distances as (
        select
            *,
            greatest(
                {{ sitecover.ratio_distance("expected_events") }},
                {{ sitecover.slope_distance("calibration_slope", "slope_error") }}
            ) as z
        from sites
    ),
    judged as ({{ sitecover.holm("distances", "predictor", limit("percentages", "level")) }})
select
    predictor,
    site_id,
    n,
    n_events,
    expected_events,
    observed_to_expected,
    auroc,
    brier,
    case
        when n_rarer >= {{ at_sites.least_events }}
        then
            auroc < least(
                {{ limit("ranks", "least") }},
                usual_auroc
                - {{ sitecover.normal_quantile(limit("every_site", "weak_level") ~ " / n_ranked") }}
                * sqrt({{ sitecover.auroc_variance("usual_auroc", is_newcombe=false) }})
            )
    end as is_weak,
    is_shown and {{ sitecover.claims_percentages() }} as is_miscalibrated
from judged
