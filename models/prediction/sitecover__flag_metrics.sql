-- A row a predictor, threshold of sitecover_flag_at, and population: all tested stays, a site or a patient group. A
-- stay is flagged when its risk is at or above the threshold. Each patient counts once.
{{ config(enabled=sitecover.is_studying()) }}
{% set ratio = sitecover.ratio %}
{% set patients = ratio("n", "n_repeats") %}
with
    bins as ({{ sitecover.with_whole(ref("int_sitecover__tested_counts"), "outcome, lowest, " ~ patients ~ " as n") }}),
    counts as (
        select
            {{ sitecover.population() }},
            flag_at,
            flag_from,
            cast(round({{ sitecover.total("n") }}) as bigint) as n,
            cast(round({{ sitecover.total("outcome * n") }}) as bigint) as n_events,
            {{ sitecover.total("case when lowest >= flag_from then n else 0 end") }} as n_flagged,
            {{ sitecover.total("case when lowest >= flag_from then outcome * n else 0 end") }} as n_flagged_events
        from bins
        inner join {{ sitecover.named_risks(sitecover.predictor_scales(with_lines=true)) }} using (predictor)
        group by {{ sitecover.population() }}, flag_at, flag_from
    )
select
    predictor,
    flag_at,
    {{ sitecover.population_columns() }},
    n,
    n_events,
    n_flagged,
    n_flagged_events,
    n_flagged / n as flag_rate,
    {{ ratio("n_flagged_events", "n_events") }} as sensitivity,
    1 - {{ ratio("n_flagged - n_flagged_events", "n - n_events") }} as specificity,
    {{ ratio("n_flagged_events", "n_flagged") }} as ppv,
    (n_flagged_events - (n_flagged - n_flagged_events) * flag_from / (1 - flag_from)) / n as net_benefit,
    (n_events - (n - n_events) * flag_from / (1 - flag_from)) / n as net_benefit_flagging_all,
    flag_from
from counts
left join {{ ref("int_sitecover__levels") }} using (bit_index)
