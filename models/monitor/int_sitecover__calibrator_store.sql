-- Every frozen calibrator, as rows of several parts (docs/reference/formats.md). One insert freezes a version whole,
-- and nothing updates or deletes.
{{ config(enabled=sitecover.has_calibrators(), materialized="incremental", incremental_strategy="append", full_refresh=false) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set freeze, stored = sitecover.freeze_settings(), load_relation(this) if execute else none %}
{% do sitecover.require_lasting(stored) %}
{% if stored and (sitecover.is_running() or flags.EMPTY) %} {% do sitecover.widen_store(stored) %} {% endif %}

{% if freeze and not (execute and flags.EMPTY) and sitecover.is_freezing(freeze, stored, ref("sitecover__settings"), ref("sitecover__finished"), ref("sitecover__thresholds"), ref("sitecover__flag_cutoffs"), ref("sitecover__findings"), ref("int_sitecover__gate_findings") if sitecover.setting("gates") else none) %}
    {% set rule, is_fitted = sitecover.active_rules()[freeze.rule], freeze.predictor in sitecover.setting("predictors") %}
    {% set roles = sitecover.unused_roles(rule) if freeze.calibrate_on == "all_sites" else ["calibrate"] %}
    {% set scoring = "assignment = " ~ freeze.assignment ~ " and predictor = " ~ sitecover.literal(freeze.predictor)
        ~ " and odds_factor = " ~ sitecover.double(freeze.odds_factor) %}
    {% set sample = sitecover.calibration_sample(
        ref("int_sitecover__scorings"), ref("int_sitecover__scores"), where=scoring, roles=roles,
        histogram="frozen_histogram", conformal="frozen_conformal",
        rule_cells=ref("int_sitecover__rule_cells"), site_roles=ref("sitecover__site_roles"), fold_roles=ref("int_sitecover__fold_roles"),
        groupings=ref("int_sitecover__groupings"), populations=ref("sitecover__populations"), site_risks=ref("int_sitecover__site_risks"),
        risk_counts=ref("int_sitecover__risk_counts"),
        test_sites="(select " ~ freeze.assignment ~ " as assignment, " ~ sitecover.all_sites() ~ " as site_id) as test_sites",
    ) %}
    {% set scale, flag = sitecover.predictor_scales(with_lines=true)[freeze.predictor], sitecover.frozen_flag() or {} %}
    {% set is_ours = "predictor = " ~ sitecover.literal(freeze.predictor) %}
    {% set conditions, unused = [], "role in ('" ~ sitecover.unused_roles(rule) | join("', '") ~ "')" %}
    {% set groups = "select bit_index, bit from " ~ ref("int_sitecover__groups") ~ " where assignment = " ~ freeze.assignment
        ~ " and family = '" ~ rule.groups ~ "' order by 1, 2" %}
    {% for bit_index, bit in (run_query(groups) if sitecover.is_running() else []) %}
        {% do conditions.append(sitecover.mask_bit(bit_index | int, []) ~ " = " ~ bit) %}
    {% endfor %}
    with
        -- The rule's own macros make its thresholds again, from the stays in `roles` and for a site that is none of
        -- the study's.
        frozen_cells as (
            select *
            from {{ ref("int_sitecover__rule_cells") }}
            where assignment = {{ freeze.assignment }} and rule = '{{ rule.name }}'
        ),
        frozen_histogram as ({{ sitecover.score_histogram(sample, ref("int_sitecover__groups")) }}),
        frozen_conformal as ({{ sitecover.conformal_thresholds("frozen_cells", sample) }}),
        frozen_rule as ({{ sitecover.rule_thresholds([rule], sample) }}),
        frozen_groups as (
            select bit_index, bit, risk_band, outcome, column_name, is_measurement, level, cell, n, rank, threshold
            from frozen_rule
            inner join frozen_cells using (assignment, rule, cell)
            where {{ sitecover.is_frozen_key(freeze) }}
            union all
            -- A level that the study never saw has no calibration stay.
            select
                max(bit_index) + 1000000 as bit_index,
                1 as bit,
                risk_band,
                outcome,
                column_name,
                is_measurement,
                cast(null as {{ dbt.type_string() }}) as level,
                concat_ws(', ', part_name, 'any other ' || column_name) as cell,
                0 as n,
                1 as rank,
                {{ sitecover.infinity() }} as threshold
            from frozen_cells
            where column_name is not null and not is_measurement
            group by risk_band, outcome, column_name, is_measurement, part_name
        ),
        threshold_part as (
            select *, outcome as label, dense_rank() over (order by bit_index, bit) as group_number from frozen_groups
        ),
        {% if sitecover.is_mending() %}
            verdicts as (
                select predictor, coalesce(is_helped, false) as is_used
                from {{ ref("sitecover__mending") }}
                where site_id is null and {{ is_ours }}
            ),
            -- A piece of the map runs from `low` up to `high`. Where mending does not help, the map changes nothing.
            map_part as (
                select
                    min(risk_from) as low,
                    coalesce(lead(min(risk_from)) over (order by min(risk_from)), 2) as high,
                    intercept,
                    slope
                from {{ ref("int_sitecover__mending_maps") }}
                inner join verdicts using (predictor)
                where held = -1 and is_used
                group by intercept, slope, case when slope = 0 then part end
                union all
                select 0 as low, 2 as high, 0 as intercept, 1 as slope
                from verdicts
                where not is_used
            ),
            shift_part as (
                select site_id, shift
                from {{ ref("sitecover__mending") }}
                inner join verdicts using (predictor)
                where site_id is not null and is_used
            ),
        {% endif %}
        -- What a site's flags did in the study is its reference in the monitor, where it had enough stays to tell.
        flag_part as (
            select
                site_id,
                coalesce(
                    case when scope = 'site' then flag_from else of_any_site end, {{ sitecover.infinity() }}
                ) as threshold,
                case when n >= 100 then n end as n,
                case when n >= 100 then flag_rate end as flag_rate,
                case when n_events >= 20 then n_events end as n_events,
                case when n_events >= 20 then sensitivity end as sensitivity
            from
                (
                    select *, max(case when site_id is null then flag_from end) over () as of_any_site
                    from {{ ref("sitecover__flag_cutoffs") }}
                    where {{ is_ours }} and {{ sitecover.is_frozen_flag() }}
                ) as flags
        ),
        scored_stays as (
            select
                stay_id,
                outcome as label,
                risk,
                case when {{ unused }} then {{ sitecover.memberships(conditions) }} end as memberships
            from {{ ref("int_sitecover__scores") }}
            where {{ scoring }}
        ),
        -- A row a stay that the calibrator has seen, or that can start a site's own thresholds.
        stay_part as (
            select
                stay_id,
                patient_id,
                site_id,
                case
                    when role in ('{{ (sitecover.lending_roles(roles) if rule.is_by_site else roles) | join("', '") }}')
                    then 'calibrate'
                    else role
                end as role,
                label,
                risk,
                memberships,
                {{ sitecover.mended_risk() if sitecover.is_mending() else "null" }} as expected_events
            from {{ ref("sitecover__stay_roles") }}
            left join scored_stays using (stay_id)
            {% if sitecover.is_mending() %}
                left join shift_part using (site_id) left join map_part on risk >= low and risk < high
            {% endif %}
            where
                assignment = {{ freeze.assignment }}
                and (role <> 'train' or {{ freeze.predictor in sitecover.setting("predictors") }})
        ),
        missingness_part as (select * from {{ ref("sitecover__missingness_by_site") }}),
        named_measurements as (
            select
                max(case when column_index = selected_index then column_name end) as measurement
                {% for name in ["random", "clinical"] %}
                    ,
                    max(
                        case when column_index = {{ name }}_index and {{ rule.groups == name }} then column_name end
                    ) as {{ name }}_measurement
                {% endfor %}
            from {{ ref("int_sitecover__groupings") }}
            cross join {{ ref("sitecover__columns") }}
            where assignment = {{ freeze.assignment }}
        ),
        score_counts as (
            select 'score' as column_name, {{ sitecover.score_of("risk", scale) }} as number, '' as word, count(*) as n
            from scored_stays
            where {{ scale.name != "probability" }} and {{ sitecover.score_of("risk", scale) }} is not null
            group by 2
        ),
        calibrator_part as (
            select
                *,
                '{{ scale.name }}' as scale,
                {{ sitecover.double(scale.intercept) }} as intercept,
                {{ sitecover.double(scale.slope) }} as slope,
                {{ sitecover.literal(flag.get("target")) }} as target,
                {{ sitecover.double(flag.value) if flag else "null" }} as target_value,
                {{ sitecover.literal(flag.get("scope")) }} as scope,
                '{{ rule.name }}' as rule,
                {{ sitecover.double(freeze.alpha) }} as alpha,
                '{{ freeze.calibrate_on }}' as calibrate_on,
                {{ "model" if is_fitted else "null" }} as fit,
                {{ sitecover.literal(tojson(sitecover.all_settings()) if sitecover.is_running() else "") }} as settings,
                {{ sitecover.build_time() }} as frozen_at,
                '{{ invocation_id }}' as invocation_id
            from {{ ref("int_sitecover__scorings") }}
            {% if is_fitted %} inner join {{ ref("int_sitecover__fits") }} using (assignment, predictor) {% endif %}
            cross join named_measurements
            cross join (select sitecover_version, is_simulated from {{ ref("sitecover__settings") }}) as build
            cross join
                (
                    select max(low) as low, max(high) as high
                    from ({{ sitecover.rough_ranges("score_counts") }}) as ranges
                ) as score_range
            where {{ scoring }}
        ),
        input_columns as (
            select
                column_name,
                is_category,
                is_measurement or coalesce(column_name = named_measurements.measurement, false) as is_measurement,
                coalesce(column_name = named_measurements.measurement or is_grouping, false)
                or ({{ is_fitted }} and is_retained) as is_required
            from {{ ref("sitecover__columns") }}
            inner join {{ ref("sitecover__measurement_candidates") }} using (column_index)
            left join
                (
                    select distinct column_name, true as is_grouping from threshold_part where is_measurement
                ) as grouping_columns using (column_name)
            cross join named_measurements
            where assignment = {{ freeze.assignment }}
        ),
        value_counts as ({{ sitecover.value_counts(ref("int_sitecover__sampled_values")) }}),
        column_part as (
            select *
            from input_columns
            left join ({{ sitecover.rough_ranges("value_counts") }}) as ranges using (column_name)
            where is_required or is_measurement
        ),
        level_part as (
            select column_name, word as level, value_counts.n
            from value_counts
            inner join column_part using (column_name)
            where word is not null and value_counts.n > 10
        )
    {% for part, columns in {
        "calibrator": [
            "predictor", "rule", "alpha", "odds_factor", "assignment", "calibrate_on", "measurement", "random_measurement",
            "clinical_measurement", "lower_tercile", "median_risk", "upper_tercile", "frozen_at", "invocation_id",
            "sitecover_version", "is_simulated", "settings", "fit", "scale", "intercept", "slope", "low", "high",
            "target", "target_value", "scope",
        ],
        "threshold": ["risk_band", "label", "group_number", "column_name", "is_measurement", "level", "cell", "n", "rank", "threshold"],
        "column": ["column_name", "is_category", "is_required", "is_measurement", "n", "low", "high"],
        "level": ["column_name", "level", "n"],
        "missingness": ["site_id", "measurement", "n", "n_missing"],
        "stay": ["stay_id", "patient_id", "site_id", "role", "label", "risk", "memberships", "expected_events"],
        "map": ["low", "high", "intercept", "slope"],
        "shift": ["site_id", "shift"],
        "flag": ["site_id", "threshold", "n", "flag_rate", "n_events", "sensitivity"],
    }.items() if sitecover.is_mending() or part not in ["map", "shift"] %}
        select
            {{ sitecover.store_row(columns, {
                "name": sitecover.literal(freeze.name), "version": freeze.version, "format_version": sitecover.store_format(), "part": "'" ~ part ~ "'",
            }) }}
        from {{ part }}_part
        {% if not loop.last %}
            union all
        {% endif %}
    {% endfor %}
{% else %} select {{ sitecover.store_row([]) }} where false
{% endif %}

{# Should a project's own config force a full refresh, the rows are carried over. #}
{% if stored and not is_incremental() %}
    union all
    select {{ sitecover.store_row(sitecover.describe(stored)) }}
    from {{ this }}
{% endif %}
