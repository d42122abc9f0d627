-- A row an applied calibrator, site (or all_sites), month and watched share of scores or outcomes, with its reference.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set months, studies = ref("int_sitecover__monitor_months"), ref("int_sitecover__monitor_studies") %}
{% set rows = ref("int_sitecover__applied_rows") %}
{% set ratio, series = sitecover.ratio, sitecover.share_series %}
with
    -- What a calibrator does not hold, the network's first three months supply.
    beginnings as (
        select
            name,
            version,
            sum(n_labelled) as n_first,
            sum(n_events) as n_first_events,
            sum(n_missed_events) as n_first_missed
        from
            (
                select *, dense_rank() over (partition by name, version order by month) as age
                from {{ months }}
                where site_id <> {{ sitecover.all_sites() }}
            ) as aged
        where age <= 3
        group by name, version
    ),
    whole_studies as (
        select
            name,
            version,
            has_thirds,
            coalesce(
                {{ ratio("n_study_events", "n_study") }}, {{ ratio("n_first_events", "n_first") }}
            ) as usual_mortality,
            coalesce(n_judged_events, nullif(n_first_events, 0)) as n_usual_events,
            coalesce(
                {{ ratio("n_judged_missed", "n_judged_events") }}, {{ ratio("n_first_missed", "n_first_events") }}
            ) as usual_missed
        from {{ studies }}
        inner join beginnings using (name, version)
        where site_id = {{ sitecover.all_sites() }}
    ),
    -- A site with too few stays in the study, or too few deaths, is compared with its own first three months instead.
    site_studies as (
        select
            name,
            version,
            site_id,
            n_study,
            {{ ratio("n_study_high", "n_study") }} as study_high,
            {{ ratio("n_study_events", "n_study") }} as study_mortality,
            case when n_judged_events >= 20 then {{ ratio("n_judged_missed", "n_judged_events") }} end as study_missed
        from {{ studies }}
        where n_study >= 100
    ),

    wholes as (
        select
            name,
            version,
            (n_study_events + 0.5e0) / (study_expected + 0.5e0) as whole_ratio,
            1 - {{ sitecover.ratio("n_study_events", "n_study + 1") }} as share_without,
            n_study_events + 0.5e0 as whole_events
        from {{ studies }}
        where site_id = {{ sitecover.all_sites() }} and n_study > 0
    ),
    sites as (
        select
            *,
            ln((n_study_events + 0.5e0) / (whole_ratio * (study_expected + 0.5e0))) as gap,
            share_without / (whole_ratio * (study_expected + 0.5e0)) as noise
        from {{ studies }}
        inner join wholes using (name, version)
    ),
    spreads as (
        select
            name,
            version,
            greatest(
                ({{ sitecover.total("gap * gap / noise") }} - count(*) + 1) / {{ sitecover.total("1 / noise") }}, 0
            ) as spread
        from sites
        where site_id <> {{ sitecover.all_sites() }}
        group by name, version
    ),
    pulls as (select *, noise / (noise + spread) as pull from sites inner join spreads using (name, version)),
    -- A row a site of the study, and the network: the `ratio` of observed to expected deaths that new stays are held
    -- to, and the `variance` of its logarithm. A site's own ratio is noisy, so it is drawn toward the network's as far
    -- as the sites agree (empirical Bayes), but by two standard errors at most. A site that the study lacks may be a
    -- tenth off the network's too.
    ratios as (
        select
            name,
            version,
            site_id,
            whole_ratio * exp(gap - sign(gap) * least(pull * abs(gap), 2 * sqrt(noise))) as ratio,
            share_without / whole_events
            + case when site_id <> {{ sitecover.all_sites() }} then (1 - pull) * noise else 0 end as variance,
            share_without / whole_events + spread + 0.01 as new_site_variance
        from pulls
    ),
    referenced_months as (
        select *, is_complete or n - n_labelled <= 0.02 * n as is_settled
        from {{ months }}
        inner join whole_studies using (name, version)
        left join site_studies using (name, version, site_id)
        left join
            (select name, version, site_id, ratio as site_ratio, variance as site_variance from ratios) as site_ratios
            using (name, version, site_id)
        left join
            (
                select name, version, ratio as whole_ratio, new_site_variance
                from ratios
                where site_id = {{ sitecover.all_sites() }}
            ) as whole_ratios using (name, version)
    ),
    flags as (
        select
            name,
            version,
            coalesce(site_id, {{ sitecover.all_sites() }}) as site_id,
            flag_rate,
            {{ sitecover.wilson("flag_rate", "n", -1) }} as least_rate,
            {{ sitecover.wilson("flag_rate", "n", 1) }} as most_rate,
            {{ sitecover.wilson("sensitivity", "n_events", -1) }} as least_sensitivity
        from {{ rows }}
        where part = 'flag'
    ),
    -- Ties can hold a flag under its target everywhere, so a site that the study lacks may do as the whole did.
    targets as (
        select
            name,
            version,
            case target when 'flag_rate' then target_value end as wanted_rate,
            case target when 'flag_rate' then flag_rate end as whole_rate,
            case target when 'sensitivity' then target_value end as wanted_sensitivity
        from (select name, version, target, target_value from {{ rows }} where part = 'calibrator') as headers
        inner join flags using (name, version)
        where site_id = {{ sitecover.all_sites() }}
    ),
    -- A flag is held to its target, or to the end of the site's 95% interval in the study if that lies further out.
    -- The interval allows for the study's noise once. Allowing for it in every month's test would hide a doubled rate.
    flag_months as (
        select
            *,
            case
                side
                when 1
                then greatest(most_rate, wanted_rate)
                else least(coalesce(least_rate, whole_rate), wanted_rate)
            end as usual_rate,
            least(least_sensitivity, wanted_sensitivity) as usual_sensitivity
        from {{ months }}
        inner join targets using (name, version)
        left join flags using (name, version, site_id)
        cross join (values (-1), (1)) as sides(side)
    ),
    -- At the usual mortality, n_alike stays would have the deaths that the scores and the study's ratio expect.
    -- Deaths vary no more than that many stays' would, so the ratio can be tested as a share. A move toward the
    -- network's ratio is no alarm.
    calibration_months as (
        select
            *,
            expected_events * coalesce(
                case side when 1 then greatest(site_ratio, whole_ratio) else least(site_ratio, whole_ratio) end, 1
            )
            / usual_mortality as n_alike,
            (1 - usual_mortality) / usual_mortality / coalesce(site_variance, new_site_variance) as n_study_alike
        from referenced_months
        cross join (values (-1), (1)) as sides(side)
        where usual_mortality > 0 and usual_mortality < 1
    )
-- Fixed limits on the top third and on deaths serve sites that the study does not know, whose own first months
-- may already be broken. A fall in deaths to the network's usual rate is no alarm.
select
    name,
    version,
    {{ series("risk", "'top third'", k="n_high", of="n", was="study_high", least_shift=0.1, wobble=0.03) }}
from referenced_months
union all
select
    name, version, {{ series("risk", "'top third floor'", k="n_high", of="n", limit=0.1, side=-1, least_shift=0.02) }}
from referenced_months
where n_study is null
union all
select
    name, version, {{ series("risk", "'top third ceiling'", k="n_high", of="n", limit=0.8, side=1, least_shift=0.02) }}
from referenced_months
where n_study is null and has_thirds
union all
select
    name,
    version,
    {{ series("risk", "'unscored'", k="n_unscored", of="n + n_unscored", limit=0.1, side=1, least_shift=0.02) }}
from referenced_months
union all
select
    name,
    version,
    {{ series(
        "event_coverage", "'missed deaths'", k="n_missed_events", of="n_events", side=1, least_shift=0.05, wobble=0.02,
        was="greatest(usual_missed, coalesce(study_missed, 0), alpha)", among="n_usual_events",
    ) }}
from referenced_months
where n_usual_events > 0
union all
select
    name, version, {{ series("outcome", "'pending'", k="n - n_labelled", of="n", limit=0.1, side=1, least_shift=0.05) }}
from referenced_months
where is_complete
union all
select
    name,
    version,
    {{ series("outcome", "'more deaths'", k="n_events", of="n_labelled", was="study_mortality", side=1, least_shift=0.005, least_part=0.5, wobble=0.005) }}
from referenced_months
where is_settled
union all
select
    name,
    version,
    {{ series(
        "outcome", "'fewer deaths'", k="n_events", of="n_labelled", side=-1, least_shift=0.005, least_part=0.5, wobble=0.005,
        was="case when usual_mortality < study_mortality then usual_mortality else study_mortality end",
    ) }}
from referenced_months
where is_settled
union all
select
    name,
    version,
    {{ series("outcome", "'deaths floor'", k="n_events", of="n_labelled", limit="coalesce(nullif(usual_mortality, 0) / 4, 0.01)", side=-1, least_part=0.5) }}
from referenced_months
where is_settled and n_study is null
union all
select
    name,
    version,
    {{ series(
        "calibration", "'ratio ' || side", k="n_events", of="greatest(round(n_alike), n_events)", side="side",
        least_part="case site_id when " ~ sitecover.all_sites() ~ " then 0.2 else 0.15 end", is_slow=true,
        was="case when n_study_alike is not null then usual_mortality end", among="ceil(n_study_alike)",
    ) }}
from calibration_months
where is_settled
union all
select
    name,
    version,
    {{ series(
        "risk", "'flags ' || side", k="n_flagged", of="n", side="side", limit="usual_rate",
        least_shift="case side when 1 then 0.01e0 else 0 end", least_part=0.5, wobble="least(0.005e0, usual_rate / 10)",
    ) }}
from flag_months
union all
select
    name,
    version,
    {{ series(
        "event_coverage", "'uncaught'", k="n_events - n_caught", of="n_events", side=1, limit="1 - usual_sensitivity",
        least_shift="least(0.1e0, usual_sensitivity / 2)", wobble="least(0.02e0, usual_sensitivity / 10)",
    ) }}
from flag_months
where side = 1
