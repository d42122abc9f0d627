-- A row a site, month and cell that has a threshold of its own, from the site's stays in the study and the outcomes
-- known before that month began. A build adds only later months, so the sets that were given stay as they were.
{{ config(
    enabled=sitecover.is_applying() and sitecover.setting("local_recalibration"), tags=["sitecover_monitor"],
    materialized="incremental", incremental_strategy="append", on_schema_change="append_new_columns",
) }}
{% do sitecover.require_appending() %}
{% set stays = ref("int_sitecover__current_stays") %}
with
    unseen as (select * from {{ stays }} where not is_seen),
    studied as (
        select name, version, stay_id, site_id, label, risk, memberships
        from {{ ref("int_sitecover__applied_rows") }}
        where part = 'stay' and memberships is not null
    ),
    labelled as (
        select
            name,
            version,
            alpha,
            site_id,
            month as admitted_in,
            outcome_at,
            outcome as label,
            risk_band,
            memberships,
            score_0
        from unseen
        where outcome is not null and outcome_at is not null and month is not null
        union all
        -- A study stay that is monitored too counts from the time of its outcome, like any new stay.
        select
            name,
            version,
            alpha,
            site_id,
            null as admitted_in,
            null as outcome_at,
            label,
            {{ sitecover.risk_band("risk") }} as risk_band,
            memberships,
            {{ sitecover.shift_odds("risk", "odds_factor") }} as score_0
        from studied
        inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
        left join (select name, version, stay_id, is_seen from unseen) as monitored using (name, version, stay_id)
        where is_seen is null
    ),
    months as (
        select distinct name, version, site_id, month
        from {{ stays }}
        {% if is_incremental() %}
            left join
                (select name, version, max(month) as last_month from {{ this }} group by name, version) as given using (
                    name, version
                )
        {% endif %}
        where month is not null {{ "and (last_month is null or month > last_month)" if is_incremental() }}
    ),
    scores as (
        select
            name,
            version,
            alpha,
            site_id,
            month,
            cell,
            admitted_in,
            case label when 1 then 1 - score_0 else score_0 end as score
        from labelled
        inner join {{ ref("int_sitecover__applied_cells") }} using (name, version, risk_band, label)
        inner join months using (name, version, site_id)
        where {{ sitecover.is_member() }} and (admitted_in is null or (outcome_at < month and admitted_in < month))
    )
select name, version, site_id, month, cell, n, rank, threshold
from ({{ sitecover.local_thresholds("scores", "name, version, site_id, month, cell") }}) as thresholds
where {{ not sitecover.is_sampling() }}
