-- A row a predictor and population: all tested stays, a site or a patient group. Counts take each patient once. AUROC
-- compares only risks from the same fit.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, total, ratio = sitecover.population(), sitecover.total, sitecover.ratio %}
{% set tested = "(" ~ sitecover.tested_risks(ref("int_sitecover__site_risks"), ref("int_sitecover__levels")) ~ ") as tested" %}
{% set stays = "(" ~ sitecover.with_whole(tested, "risk_source, risk, outcome") ~ ") as stays" %}
with
    bins as (
        {{ sitecover.with_whole(ref("int_sitecover__tested_counts"), "risk_source, outcome, n_repeats, n, n_certain, total_risk, total_squared_error") }}
    ),
    sources as (
        select
            risk_source,
            {{ by }},
            {{ total(ratio("n", "n_repeats")) }} as n,
            {{ total(ratio("outcome * n", "n_repeats")) }} as n_events,
            {{ total(ratio("n_certain", "n_repeats")) }} as n_certain,
            {{ total("total_risk / n_repeats") }} as total_risk,
            {{ total("total_squared_error / n_repeats") }} as total_squared_error
        from bins
        group by risk_source, {{ by }}
    ),
    discrimination as ({{ sitecover.auroc(stays, "sources", ["risk_source"] + by.split(", ")) }}),
    -- A site's assignments count alike. Elsewhere each counts by its patients, and for AUROC by its pairs of them.
    weighted as (
        select
            *,
            case when site_id <> {{ sitecover.all_sites() }} then 1 else n end as weight,
            case
                when auroc is null
                then 0
                when site_id <> {{ sitecover.all_sites() }}
                then 1
                else n_events * (n - n_events)
            end as pair_weight
        from sources
        inner join discrimination using (risk_source, {{ by }})
    ),
    means as (
        select
            {{ by }},
            cast(round({{ total("n") }}) as bigint) as n,
            cast(round({{ total("n_events") }}) as bigint) as n_events,
            cast(round({{ total("n_certain") }}) as bigint) as n_certain,
            round({{ total("n") }}) * {{ total("weight * total_risk / n") }} / {{ total("weight") }} as expected_events,
            {{ total("weight * total_squared_error / n") }} / {{ total("weight") }} as brier,
            {{ total("pair_weight * auroc") }} / nullif({{ total("pair_weight") }}, 0) as auroc
        from weighted
        group by {{ by }}
    )
select
    predictor,
    {{ sitecover.population_columns() }},
    n,
    n_events,
    expected_events,
    {{ sitecover.observed_to_expected() }},
    auroc,
    {{ sitecover.auroc_limit(-1) }} as auroc_lower,
    {{ sitecover.auroc_limit(1) }} as auroc_upper,
    brier,
    {{ ratio("n_events", "n") }} * {{ ratio("n - n_events", "n") }} as baseline_brier
    {% for name in ["intercept", "slope"] %}
        ,
        {{ name }} as calibration_{{ name }},
        {{ name }} - 1.959964 * {{ name }}_error as calibration_{{ name }}_lower,
        {{ name }} + 1.959964 * {{ name }}_error as calibration_{{ name }}_upper
    {% endfor %},
    n_certain
from means
left join {{ ref("int_sitecover__calibration_fits") }} using ({{ by }})
left join {{ ref("int_sitecover__levels") }} using (bit_index)
