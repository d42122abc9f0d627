-- A row a calibrator, new stay and version of its inputs, with the frozen rule's set. A build adds only the stays
-- that are new or corrected.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="incremental", incremental_strategy="append") }}
{% set is_fitting = sitecover.setting("predictors") | length > 0 %}
with
    risks as (
        select
            name,
            version,
            stay_id,
            input_hash,
            lacks_measurement,
            lacks_random_measurement,
            lacks_clinical_measurement,
            odds_factor,
            lower_tercile,
            median_risk,
            upper_tercile,
            {{ "coalesce(supplied_risk, fitted_risk)" if is_fitting else "supplied_risk" }} as risk
        from {{ ref("stg_sitecover__new_stays") }}
        cross join {{ ref("int_sitecover__applied_calibrator") }}
        {% if is_fitting %}
            left join {{ ref("int_sitecover__new_risks") }} using (invocation_id, input_hash)
        {% endif %}
        {% if is_incremental() %} anti join {{ this }} using (name, version, stay_id, input_hash) {% endif %}
    ),
    scores as (
        select
            *,
            {{ sitecover.shift_odds("risk", "odds_factor") }} as score_0,
            {{ sitecover.stratum(
                "coalesce(lacks_measurement, 0)", "coalesce(lacks_random_measurement, 0)", "coalesce(lacks_clinical_measurement, 0)",
                sitecover.risk_group("risk", ["median_risk"]), sitecover.risk_group("risk", ["lower_tercile", "upper_tercile"]),
            ) }}
            as stratum
        from risks
    ),
    thresholds as (
        select
            stratum
            {% for label in [0, 1] %}
                ,
                max(case when label = {{ label }} then cell end) as cell_{{ label }},
                max(case when label = {{ label }} then threshold end) as frozen_threshold_{{ label }}
            {% endfor %}
        from {{ sitecover.applied_part("threshold") }} as strata
        group by stratum
    )
select
    name,
    version,
    stay_id,
    input_hash,
    risk,
    lacks_measurement = 1 as is_missing,
    score_0,
    cell_0,
    cell_1,
    frozen_threshold_0,
    frozen_threshold_1,
    score_0 <= frozen_threshold_0 as includes_0,
    1 - score_0 <= frozen_threshold_1 as includes_1
from scores
left join thresholds using (stratum)
