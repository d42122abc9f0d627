-- Every frozen calibrator, as rows of several parts. One insert freezes a version whole, and nothing updates or
-- deletes.
{{ config(enabled=sitecover.has_calibrators(), materialized="incremental", incremental_strategy="append", full_refresh=false) }}
{% set freeze = sitecover.freeze_settings() %}
{% set stored = load_relation(this) if execute else none %}
{% if execute and config.get("materialized") != "incremental" %}
    {% do sitecover.fail("int_sitecover__calibrator_store must stay incremental, or frozen calibrators would be lost.") %}
{% endif %}

{% if freeze %}
    {% set rule = sitecover.rules()[freeze.rule] %}
    {% set is_fitted = freeze.predictor in sitecover.setting("predictors") %}
    {% set in_assignment = "assignment = " ~ freeze.assignment %}
    {% set is_key = in_assignment ~ " and predictor = " ~ sitecover.literal(freeze.predictor)
        ~ " and rule = '" ~ freeze.rule ~ "' and alpha = " ~ sitecover.double(freeze.alpha)
        ~ " and odds_factor = " ~ sitecover.double(freeze.odds_factor) %}
    -- A failed gate stops the freeze. depends_on: {{ ref("sitecover__findings") }}
    with
        thresholds as (select * from {{ ref("sitecover__thresholds") }} where {{ is_key }}),
        groupings as (
            select
                max(case when column_index = selected_index then column_name end) as measurement
                {% for name in ["random", "clinical"] %}
                    ,
                    max(
                        case
                            when column_index = {{ name }}_index and {{ name ~ "_state" in rule.cell }} then column_name
                        end
                    ) as {{ name }}_measurement
                {% endfor %}
            from {{ ref("int_sitecover__groupings") }}
            cross join {{ ref("sitecover__columns") }}
            where {{ in_assignment }}
        ),
        header as (
            select
                *,
                {{ "model" if is_fitted else "null" }} as fit,
                '{{ run_started_at.strftime("%Y-%m-%d %H:%M:%S") }}' as frozen_at,
                '{{ invocation_id }}' as invocation_id
            from (select distinct {{ sitecover.key() }} from thresholds) as frozen_key
            inner join {{ ref("sitecover__risk_cuts") }} using (assignment, predictor)
            {% if is_fitted %} inner join {{ ref("int_sitecover__fits") }} using (assignment, predictor) {% endif %}
            cross join groupings
            cross join {{ ref("sitecover__settings") }}
        ),
        strata as (
            select stratum, outcome as label, cell, n, rank, threshold
            from thresholds
            inner join {{ ref("int_sitecover__rule_cells") }} using (assignment, rule, cell)
        ),
        inputs as (
            select
                column_name,
                is_category,
                is_measurement or coalesce(column_name = groupings.measurement, false) as is_measurement,
                coalesce(column_name in (groupings.measurement, random_measurement, clinical_measurement), false)
                or ({{ is_fitted }} and is_retained) as is_required
            from {{ ref("sitecover__columns") }}
            inner join {{ ref("sitecover__measurement_candidates") }} using (column_index)
            cross join groupings
            where {{ in_assignment }}
        ),
        parts as (
            select
                {{ sitecover.store_part("calibrator", [
                "predictor", "rule", "alpha", "odds_factor", "assignment", "measurement", "random_measurement", "clinical_measurement",
                "lower_tercile", "median_risk", "upper_tercile", "frozen_at", "invocation_id", "sitecover_version", "is_simulated", "settings", "fit",
            ]) }}
            from header
            union all
            select {{ sitecover.store_part("threshold", ["stratum", "label", "cell", "n", "rank", "threshold"]) }}
            from strata
            union all
            select {{ sitecover.store_part("column", ["column_name", "is_category", "is_required", "is_measurement"]) }}
            from inputs
            where is_required or is_measurement
            union all
            select {{ sitecover.store_part("missingness", ["site_id", "measurement", "n", "n_missing"]) }}
            from {{ ref("sitecover__missingness_by_site") }}
            union all
            select {{ sitecover.store_part("stay", ["stay_id", "role"]) }}
            from {{ ref("sitecover__stay_roles") }}
            where {{ in_assignment }} and (role in ('select', 'calibrate') or (role = 'train' and {{ is_fitted }}))
        )
    select {{ sitecover.literal(freeze.name) }} as name, {{ freeze.version }} as version, 1 as format_version, parts.*
    from parts
    where {{ sitecover.is_freezing(freeze, stored, is_key) }}
{% else %} select '' as name, 0 as version, 1 as format_version, {{ sitecover.store_part("", []) }} where false
{% endif %}

{# Should a project's own config force a full refresh, the rows are carried over. #}
{% if stored and not is_incremental() %}
    union all
    select *
    from {{ this }}
{% endif %}
