-- A row an applied calibrator and new stay, with its prediction set and the thresholds that made it.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
{% set stays = ref("int_sitecover__current_stays").include(database=false) %}
{% set pattern = "name, version, site_id, month, risk_band, memberships" %}
with
    {% if sitecover.setting("local_recalibration") %}
        own_cells as (
            select name, version, site_id, month, cell, threshold as own_threshold
            from {{ ref("sitecover__local_thresholds").include(database=false) }}
        ),
        -- The largest threshold among a stay's cells, if any of them has one of the site's own.
        own_thresholds as (
            select
                {{ pattern }}
                {% for label in [0, 1] %}
                    ,
                    case
                        when bool_or(label = {{ label }} and own_threshold is not null)
                        then max(case when label = {{ label }} then coalesce(own_threshold, threshold) end)
                    end as local_threshold_{{ label }}
                {% endfor %}
            from (select distinct {{ pattern }} from {{ stays }}) as patterns
            inner join
                {{ ref("int_sitecover__applied_cells").include(database=false) }} using (name, version, risk_band)
            left join own_cells using (name, version, site_id, month, cell)
            where {{ sitecover.is_member() }}
            group by {{ pattern }}
        ),
        thresholds as (select * from {{ stays }} left join own_thresholds using ({{ pattern }})),
    {% else %}
        thresholds as (
            select
                *,
                cast(null as {{ sitecover.double_type() }}) as local_threshold_0,
                cast(null as {{ sitecover.double_type() }}) as local_threshold_1
            from {{ stays }}
        ),
    {% endif %}
    sets as (
        select
            *,
            score_0 <= coalesce(local_threshold_0, frozen_threshold_0) as includes_0,
            1 - score_0 <= coalesce(local_threshold_1, frozen_threshold_1) as includes_1
        from thresholds
    )
select
    name,
    version,
    stay_id,
    site_id,
    month,
    risk,
    is_missing,
    includes_0,
    includes_1,
    case
        when risk is null
        then 'no probability'
        when includes_0 and includes_1
        then 'both labels'
        when includes_0
        then {{ sitecover.say("survival") }}
        when includes_1
        then {{ sitecover.say("death") }}
        else 'empty'
    end as prediction_set,
    coalesce(local_threshold_0, frozen_threshold_0) as threshold_0,
    coalesce(local_threshold_1, frozen_threshold_1) as threshold_1,
    case
        when risk is null
        then null
        when local_threshold_0 is null and local_threshold_1 is null
        then 'frozen'
        when local_threshold_0 is null
        then {{ sitecover.say("local for death") }}
        when local_threshold_1 is null
        then {{ sitecover.say("local for survival") }}
        else 'local'
    end as threshold_source,
    outcome,
    case outcome when 0 then includes_0 when 1 then includes_1 end as is_covered,
    is_seen,
    {{ sitecover.tier("includes_0", "includes_1") }} as tier,
    mended_risk,
    is_flagged
from sets
