{# How many standard errors a calibration slope lies outside the limits for percentages, in rows with n and n_events. It takes ten of
   each outcome. #}
{% macro slope_distance(slope, error) %}
    case
        when least(n_events, n - n_events) >= 10
        then
            greatest(
                {{ slope }} - {{ sitecover.limit_of("percentages", "most") }},
                {{ sitecover.limit_of("percentages", "least") }} - {{ slope }}
            )
            / nullif({{ error }}, 0)
    end
{% endmacro %}

{# The rows of `performance` for one `population`, site or group, with whether the score is_weak there, and whether it
   is_miscalibrated. `totals` has each predictor's AUROC over all sites. #}
{% macro judged_places(performance, totals, population) %}
    {% set limit, limits = sitecover.limit_of, sitecover.questions().every_site %}
    {% set is_ranked = "least(n_events, n - n_events) >= " ~ limits.least_events %}
    with
        places as (
            select
                *,
                count(case when {{ is_ranked }} then 1 end) over (partition by predictor) as n_ranked,
                greatest(
                    {{ sitecover.ratio_distance("expected_events") }},
                    {{ sitecover.slope_distance("calibration_slope", "(calibration_slope_upper - calibration_slope) / 1.959964") }}
                ) as z
            from {{ performance }}
            inner join
                (
                    select
                        predictor,
                        least(greatest(auroc, {{ limits.usual_auroc[0] }}), {{ limits.usual_auroc[1] }}) as usual_auroc
                    from {{ totals }}
                ) as totals using (predictor)
            where population = '{{ population }}'
        )
    select
        *,
        case
            when {{ is_ranked }}
            then
                auroc < least(
                    {{ limit("ranks", "least") }},
                    usual_auroc
                    - {{ sitecover.normal_quantile(limit("every_site", "weak_level") ~ " / n_ranked") }}
                    * sqrt({{ sitecover.auroc_variance("usual_auroc", is_newcombe=false) }})
                )
        end as is_weak,
        is_shown and {{ sitecover.claims_percentages() }} as is_miscalibrated
    from ({{ sitecover.holm("places", "predictor", limit("percentages", "level")) }}) as tested_places
{% endmacro %}
