-- A row a predictor, threshold of sitecover_flag_at, and population: all tested stays, a site or a patient group. A
-- stay is flagged when its risk is at or above the threshold. Each patient counts once.
{{ config(enabled=sitecover.is_studying()) }}
{% set flags, ratio = [[0, sitecover.double(0.5)]], sitecover.ratio %}
{% for risk in sitecover.setting("flag_at") | sort %}
    {% do flags.append([loop.index, sitecover.double(risk)]) %}
{% endfor %}
{% set patients = ratio("n", "n_repeats") %}
with
    bins as ({{ sitecover.with_whole(ref("int_sitecover__tested_counts"), "outcome, lowest, " ~ patients ~ " as n") }}),
    counts as (
        select
            {{ sitecover.population() }},
            flag_at,
            cast(round({{ sitecover.total("n") }}) as bigint) as n,
            cast(round({{ sitecover.total("outcome * n") }}) as bigint) as n_events,
            {{ sitecover.total("case when lowest >= flag_at then n else 0 end") }} as n_flagged,
            {{ sitecover.total("case when lowest >= flag_at then outcome * n else 0 end") }} as n_flagged_events
        from bins
        cross join {{ sitecover.rows(flags, ["place", "flag_at"], "flags") }}
        where place > 0
        group by {{ sitecover.population() }}, flag_at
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
    (n_flagged_events - (n_flagged - n_flagged_events) * flag_at / (1 - flag_at)) / n as net_benefit,
    (n_events - (n - n_events) * flag_at / (1 - flag_at)) / n as net_benefit_flagging_all
from counts
left join {{ ref("int_sitecover__levels") }} using (bit_index)
