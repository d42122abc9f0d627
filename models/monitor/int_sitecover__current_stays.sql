-- A row an applied calibrator and new stay as it stands today: its latest outcome, beside the scores of its present
-- inputs.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    history as (
        select name, version, stay_id, input_hash, risk, score_0, frozen_threshold_0, frozen_threshold_1
        from {{ ref("sitecover__set_history") }}
    ),
    seen as (
        select name, version, stay_id, patient_id
        from {{ sitecover.applied_part("stay") }} as stays
        where role <> 'test'
    ),
    seen_stays as (select distinct name, version, stay_id, true as is_seen_stay from seen),
    -- Format 1 holds no patient ids, but any of its stays that are among the new ones give theirs.
    seen_patients as (
        select name, version, patient_id, true as is_seen_patient
        from seen
        union
        select name, version, patient_id, is_seen_stay
        from {{ ref("stg_sitecover__new_stays") }}
        inner join seen_stays using (name, version, stay_id)
    )
select
    name,
    version,
    alpha,
    stay_id,
    site_id,
    cast(date_trunc('month', admitted_at) as date) as month,
    outcome,
    outcome_at,
    coalesce(is_seen_stay, is_seen_patient, false) as is_seen,
    risk,
    {{ sitecover.risk_band("risk") }} as risk_band,
    memberships,
    is_missing,
    score_0,
    frozen_threshold_0,
    frozen_threshold_1
from {{ ref("stg_sitecover__new_stays") }}
inner join history using (name, version, stay_id, input_hash)
inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
left join seen_stays using (name, version, stay_id)
left join seen_patients using (name, version, patient_id)
