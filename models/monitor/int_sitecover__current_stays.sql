-- A row an applied calibrator and new stay as it stands today: its latest outcome, beside the scores of its present
-- inputs. A stay whose date must be a mistake has a stray_month, and no month.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    history as (
        select name, version, stay_id, input_hash, risk, score_0, frozen_threshold_0, frozen_threshold_1
        from {{ ref("sitecover__set_history") }}
    ),
    frozen as (select * from {{ ref("int_sitecover__applied_rows") }} where part in ('map', 'shift', 'flag')),
    maps as (
        select name as map_name, version as map_version, low, high, intercept, slope from frozen where part = 'map'
    ),
    shifts as (select name, version, site_id, shift from frozen where part = 'shift'),
    site_flags as (select name, version, site_id, threshold as own_flag_from from frozen where part = 'flag'),
    flags as (select name, version, threshold as flag_from from frozen where part = 'flag' and site_id is null),
    reuse as (
        select
            name,
            version,
            bool_or(is_reused and kind = 'stay') as has_reused_stays,
            bool_or(is_reused) as has_reused_patients
        from {{ ref("int_sitecover__reused_ids") }}
        group by name, version
    ),
    seen as (
        select name, version, stay_id, patient_id, has_reused_stays, has_reused_patients
        from {{ ref("int_sitecover__applied_rows") }}
        inner join reuse using (name, version)
        where part = 'stay' and role <> 'test'
    ),
    seen_stays as (select distinct name, version, stay_id, true as is_seen_stay from seen where not has_reused_stays),
    -- Format 1 holds no patient ids, but any of its stays that are among the new ones give theirs.
    seen_patients as (
        select name, version, patient_id, true as is_seen_patient
        from seen
        where not has_reused_patients
        union
        select name, version, patient_id, is_seen_stay
        from {{ ref("stg_sitecover__new_stays") }}
        inner join seen_stays using (name, version, stay_id)
    ),
    months as (
        select
            name,
            version,
            {{ sitecover.month_number("admitted_at") }} as number,
            count(*) as n,
            bool_or(outcome = 0 and outcome_at is not null) as has_dated_survivor
        from {{ ref("stg_sitecover__new_stays") }}
        group by 1, 2, 3
    ),
    gaps as (
        select *, number - lag(number) over (partition by name, version order by number) > 3 as is_after_gap from months
    ),
    runs as (
        select *, count(case when is_after_gap then 1 end) over (partition by name, version order by number) as run
        from gaps
    ),
    -- Months are strays where three empty ones or more part them from the rest, and they hold next to no stays.
    calendar as (
        select
            name,
            version,
            coalesce(number, 0) as month_key,
            sum(n) over (partition by name, version, run)
            <= greatest(3, 0.05 * max(n) over (partition by name, version))
            and 10 * sum(n) over (partition by name, version, run)
            < sum(n) over (partition by name, version) as is_stray,
            bool_or(has_dated_survivor) over (partition by name, version) as are_survivors_dated
        from runs
    )
select
    name,
    version,
    alpha,
    stay_id,
    site_id,
    case when not is_stray then written_month end as month,
    case when is_stray then written_month end as stray_month,
    -- A feed may say 0 for a patient who is still in hospital. A time limit settles an outcome without a discharge.
    case
        when
            outcome = 0
            and outcome_at is null
            and are_survivors_dated
            and {{ sitecover.setting("event_within_hours") is none }}
        then null
        else outcome
    end as outcome,
    outcome_at,
    coalesce(is_seen_stay, is_seen_patient, false) as is_seen,
    risk,
    {{ sitecover.risk_band("risk") }} as risk_band,
    memberships,
    is_missing,
    score_0,
    frozen_threshold_0,
    frozen_threshold_1,
    {{ sitecover.mended_risk() }} as mended_risk,
    risk >= coalesce(own_flag_from, flag_from) as is_flagged
from
    (
        select
            *,
            cast(date_trunc('month', admitted_at) as date) as written_month,
            coalesce({{ sitecover.month_number("admitted_at") }}, 0) as month_key
        from {{ ref("stg_sitecover__new_stays") }}
    ) as stays
inner join history using (name, version, stay_id, input_hash)
inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
inner join calendar using (name, version, month_key)
left join seen_stays using (name, version, stay_id)
left join seen_patients using (name, version, patient_id)
left join flags using (name, version)
left join site_flags using (name, version, site_id)
left join shifts using (name, version, site_id)
left join maps on name = map_name and version = map_version and risk >= low and risk < high
