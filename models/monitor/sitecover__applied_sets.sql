-- A row a new stay, with its prediction set and the thresholds that made it.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
with
    thresholds as (
        select
            stays.*
            {% for label in [0, 1] %}
                ,
                {{ "local_" ~ label ~ ".threshold" if sitecover.setting("local_recalibration") else "cast(null as double)" }}
                as local_threshold_{{ label }}
            {% endfor %}
        from {{ ref("int_sitecover__current_stays").include(database=false) }} as stays
        {% for label in [0, 1] if sitecover.setting("local_recalibration") %}
            left join
                {{ ref("sitecover__local_thresholds").include(database=false) }} as local_{{ label }}
                on stays.site_id = local_{{ label }}.site_id
                and stays.month = local_{{ label }}.month
                and stays.cell_{{ label }} = local_{{ label }}.cell
        {% endfor %}
    ),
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
        then 'survival'
        when includes_1
        then 'death'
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
        then 'local for death'
        when local_threshold_1 is null
        then 'local for survival'
        else 'local'
    end as threshold_source,
    outcome,
    case outcome when 0 then includes_0 when 1 then includes_1 end as is_covered,
    is_seen
from sets
