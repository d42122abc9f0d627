-- A row a calibrator, new stay and version of its inputs, with the frozen rule's set. A build adds only the stays
-- that are new or corrected.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="incremental", incremental_strategy="append") }}
{% set is_fitting, pattern = sitecover.setting("predictors") | length > 0, "name, version, risk_band, memberships" %}
{% do sitecover.require_appending() %}
with
    risks as (
        select *, {{ "coalesce(supplied_risk, fitted_risk)" if is_fitting else "supplied_risk" }} as risk
        from {{ ref("stg_sitecover__new_stays") }}
        inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
        {% if is_fitting %}
            left join {{ ref("int_sitecover__new_risks") }} using (invocation_id, input_hash)
        {% endif %}
        {% if is_incremental() %}
            left join
                (select name, version, stay_id, input_hash, true as is_scored from {{ this }}) as scored using (
                    name, version, stay_id, input_hash
                )
            where is_scored is null
        {% endif %}
    ),
    scores as (
        select
            name,
            version,
            stay_id,
            input_hash,
            risk,
            is_missing,
            memberships,
            {{ sitecover.risk_band("risk") }} as risk_band,
            {{ sitecover.shift_odds("risk", "odds_factor") }} as score_0
        from risks
    ),
    cells as (
        select
            {{ pattern }},
            label,
            cell,
            threshold,
            row_number() over (partition by {{ pattern }}, label order by threshold desc, group_number) as place
        from (select distinct {{ pattern }} from scores) as patterns
        inner join {{ ref("int_sitecover__applied_cells") }} using (name, version, risk_band)
        where {{ sitecover.is_member() }}
    ),
    thresholds as (
        select
            {{ pattern }}
            {% for label in [0, 1] %}
                ,
                max(case when label = {{ label }} then cell end) as cell_{{ label }},
                max(case when label = {{ label }} then threshold end) as frozen_threshold_{{ label }}
            {% endfor %}
        from cells
        where place = 1
        group by {{ pattern }}
    )
select
    name,
    version,
    stay_id,
    input_hash,
    risk,
    is_missing,
    score_0,
    cell_0,
    cell_1,
    frozen_threshold_0,
    frozen_threshold_1,
    score_0 <= frozen_threshold_0 as includes_0,
    1 - score_0 <= frozen_threshold_1 as includes_1
from scores
left join thresholds using ({{ pattern }})
where {{ not sitecover.is_sampling() }}
