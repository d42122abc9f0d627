-- A row a predictor and measure: how much the tested sites differ beyond chance (DerSimonian and Laird, 1986). Where it
-- can, a site's variance is taken at the common value, since its own estimate would weigh low results up.
{{ config(enabled=sitecover.is_studying()) }}
{% set total, by = sitecover.total, "predictor, measure" %}
{% set most = sitecover.limit_of("percentages", "most_between_sites") %}
with
    sites as (select * from {{ ref("sitecover__performance") }} where population = 'site'),
    fits as (select * from {{ ref("int_sitecover__calibration_fits") }} where bit_index = 0),
    common as (
        select
            predictor,
            {{ total("n_events * auroc") }}
            / nullif(sum(case when auroc is not null then n_events end), 0) as common_auroc,
            sum(n_events) / nullif({{ total("expected_events") }}, 0) as common_ratio,
            max(event_variance) / nullif(sum(n_events), 0) as variance_per_event
        from sites
        inner join
            (select predictor, event_variance from fits where site_id = {{ sitecover.all_sites() }}) as wholes using (
                predictor
            )
        group by predictor
    ),
    estimates as (
        select
            predictor, 'auroc' as measure, auroc as estimate, {{ sitecover.auroc_variance("common_auroc") }} as variance
        from sites
        inner join common using (predictor)
        where least(n_events, n - n_events) >= 5
        union all
        select
            predictor,
            'observed_to_expected' as measure,
            observed_to_expected as estimate,
            variance_per_event * common_ratio / nullif(expected_events, 0) as variance
        from sites
        inner join common using (predictor)
        where common_ratio * expected_events >= 1
        union all
        select predictor, 'calibration_slope' as measure, slope as estimate, slope_error * slope_error as variance
        from sites
        inner join fits using (predictor, site_id)
        where least(n_events, n - n_events) >= 10
    ),
    weighted as (select {{ by }}, estimate, 1 / variance as weight from estimates where variance > 1e-12),
    centres as (
        select
            {{ by }},
            {{ total("weight") }} as total_weight,
            {{ total("weight * estimate") }} / {{ total("weight") }} as centre
        from weighted
        group by {{ by }}
        having count(*) > 1
    ),
    spreads as (
        select
            {{ by }},
            count(*) as n_sites,
            max(centre) as common_value,
            max(total_weight) as total_weight,
            {{ total("weight * (estimate - centre) * (estimate - centre)") }} as q,
            {{ total("weight * (1 - weight / total_weight)") }} as effective_weight
        from weighted
        inner join centres using ({{ by }})
        group by {{ by }}
    ),
    -- Four new sites in five lie within this reach of the common value (Higgins, Thompson and Spiegelhalter, 2009).
    ranges as (
        select
            *,
            case
                when n_sites > 2
                then
                    {{ sitecover.t_quantile("n_sites - 2", 80) }}
                    * sqrt(greatest(q - (n_sites - 1), 0) / effective_weight + 1 / total_weight)
            end as reach
        from spreads
    )
select
    predictor,
    measure,
    n_sites,
    common_value,
    sqrt(greatest(q - (n_sites - 1), 0) / effective_weight) as between_site_sd,
    greatest(q - (n_sites - 1), 0) / greatest(q, 1) as i_squared,
    q,
    q > {{ sitecover.chi_squared("n_sites - 1", 1.644854) }} as is_beyond_chance,
    common_value - reach as new_site_lower,
    common_value + reach as new_site_upper,
    measure = 'observed_to_expected'
    and q > {{ sitecover.chi_squared("n_sites - 1", 1.644854) }}
    and coalesce(common_value - reach < 1 / {{ most }} or common_value + reach > {{ most }}, false) as is_too_wide
from ranges
