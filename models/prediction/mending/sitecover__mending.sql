-- A row a mended score and site, or null for all: its shift, and how the percentages do before and after. They are
-- judged only on stays that did not shape them: the later stays, or else each fold under the fit from the other nine.
{{ config(enabled=sitecover.is_mending()) }}
{% set total, shifts = sitecover.total, ref("int_sitecover__mending_shifts") %}
with
    bins as (
        select
            *,
            total_x / n as x,
            greatest(total_x_squared / n - pow(total_x / n, 2), 0) as x_variance,
            intercept + slope * total_x / n + coalesce(shift, 0) as mended
        from (select *, {{ sitecover.judged_by() }} as held from {{ ref("int_sitecover__mending_counts") }}) as counts
        inner join
            (select predictor, held, part, intercept, slope from {{ ref("int_sitecover__mending_maps") }}) as maps
            using (predictor, held, part)
        left join (select predictor, held, site_id, shift from {{ shifts }}) as shifts using (predictor, held, site_id)
    ),
    places as (
        select
            predictor,
            case when is_site then site_id else {{ sitecover.all_sites() }} end as site_id,
            not is_site as is_whole,
            n,
            n_events,
            total_risk,
            {{ sitecover.expit("mended") }} as p,
            -- A stay's log loss is ln(1 + exp(x)) - outcome * x. A bin is narrow, so its mean and variance give the
            -- sum.
            n * ln(1 + exp(x)) + total_risk * (1 - total_risk / n) * x_variance / 2 - total_x_events as loss,
            n * ln(1 + exp(least(mended, 30)))
            - n_events * mended
            - slope * (total_x_events - n_events * x) as loss_mended
        from bins
        cross join (values (true), (false)) as levels(is_site)
    ),
    sites as (
        select
            predictor,
            site_id,
            cast(sum(n) as bigint) as n,
            cast(sum(n_events) as bigint) as n_events,
            {{ total("total_risk") }} as expected_events,
            {{ total("n * p") }} as expected_events_mended,
            {{ total("loss") }} / sum(n) as log_loss,
            {{ total("loss_mended") }} / sum(n) as log_loss_mended
        from places
        group by predictor, site_id
    ),
    -- Risks can be right on average, yet too alike or too extreme, and no shift mends that.
    distances as ({{ sitecover.calibration_distances("places", "predictor, site_id, is_whole") }}),
    judged as ({{ sitecover.holm("distances", "predictor, is_whole", sitecover.limit_of("percentages", "level")) }}),
    kept as (
        select
            predictor,
            site_id,
            shift,
            shift - 1.959964 * shift_error as shift_lower,
            shift + 1.959964 * shift_error as shift_upper
        from {{ shifts }}
        where held = -1
        union all
        select distinct
            predictor,
            {{ sitecover.all_sites() }} as site_id,
            {{ sitecover.double(0) }},
            middle - new_site_reach,
            middle + new_site_reach
        from {{ shifts }}
        where held = -1
    ),
    fits as (
        select distinct predictor, method, n_sites, between_site_sd
        from (select distinct predictor, held, method from {{ ref("int_sitecover__mending_maps") }}) as maps
        inner join {{ shifts }} using (predictor, held)
        where held = -1
    )
select
    predictor,
    nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
    method,
    n_sites,
    between_site_sd,
    coalesce(shift, 0) as shift,
    shift_lower,
    shift_upper,
    coalesce(n, 0) as n,
    coalesce(n_events, 0) as n_events,
    case when {{ sitecover.claims_percentages() }} then expected_events end as expected_events,
    expected_events_mended,
    case
        when {{ sitecover.claims_percentages() }} then n_events / nullif(expected_events, 0)
    end as observed_to_expected,
    n_events / nullif(expected_events_mended, 0) as observed_to_expected_mended,
    case when {{ sitecover.claims_percentages() }} then log_loss end as log_loss,
    log_loss_mended,
    log_loss_mended < log_loss or not {{ sitecover.claims_percentages() }} as is_helped,
    is_shown as is_still_wrong
from kept
full join sites using (predictor, site_id)
left join judged using (predictor, site_id)
inner join fits using (predictor)
