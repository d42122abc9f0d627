-- A row a new stay as it stands today: its latest outcome, beside the scores of its present inputs.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    history as (select * from {{ ref("sitecover__set_history") }} where {{ sitecover.is_applied() }}),
    seen as (select stay_id, true as is_seen from {{ sitecover.applied_part("stay") }} as stays)
select
    name,
    version,
    alpha,
    stay_id,
    site_id,
    cast(date_trunc('month', admitted_at) as date) as month,
    outcome,
    outcome_at,
    coalesce(is_seen, false) as is_seen,
    risk,
    is_missing,
    score_0,
    cell_0,
    cell_1,
    frozen_threshold_0,
    frozen_threshold_1
from {{ ref("stg_sitecover__new_stays") }}
inner join history using (stay_id, input_hash)
inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
left join seen using (stay_id)
