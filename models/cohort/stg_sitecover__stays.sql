-- A row an input stay, typed, with missing values as null and features named by index. missing_0, missing_1, ...
-- are the features' part of the mask. The stays of a seeded sample also carry their values in two arrays, so that
-- int_sitecover__screening gets all that it needs in one pass.
{{ config(enabled=sitecover.is_studying(), materialized="table" if sitecover.engine().limits_views else "view") }}
{% set columns, codes = sitecover.input_columns(ref("stg_sitecover__input")), sitecover.setting("missing_codes") %}
{% set described = sitecover.describe(ref("stg_sitecover__input")) if codes is mapping %}
{% for name in (codes if codes is mapping else []) %}
    {% do sitecover.column_named(described, name, "sitecover_missing_codes") %}
{% endfor %}
{% set n_input = sitecover.whole_numbers("select greatest(count(*), 1) from " ~ ref("stg_sitecover__input")) | sum or 1 %}
{% set draw = sitecover.draw("sample", [sitecover.as_id(columns.roles.stay_id)]) ~ " % " ~ n_input %}
{% set recorded, sampled = [], {"numbers": [], "texts": []} %}
{% for column in sitecover.sampled_columns(columns) %}
    {% do sampled[column.array].append(sitecover.as_feature(column, codes)) %}
{% endfor %}
{% for feature in columns.features %} {% do recorded.append(sitecover.is_recorded(feature, codes)) %} {% endfor %}
select
    {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id,
    {{ sitecover.as_patient_id(columns.roles, sitecover.setting("patient_ids")) }} as patient_id,
    {{ sitecover.as_id(columns.roles.site) }} as site_id,
    {{ sitecover.outcome_of(columns.roles.outcome) }} as outcome,
    {{ sitecover.as_time(columns.roles.admitted_at) if columns.roles.admitted_at else "cast(null as timestamp)" }}
    as admitted_at,
    {% for risk in columns.risks %}
        {{ sitecover.as_score(risk, sitecover.scale_of(risk.name), codes) }} as score_{{ loop.index }},
    {% endfor %}
    {% for group in columns.groups %} {{ group.level }} as level_{{ loop.index }}, {% endfor %}
    {% for feature in columns.features %}
        {{ sitecover.as_feature(feature, codes, recorded[loop.index0]) }} as x_{{ feature.index }},
    {%- endfor %}
    {{ draw }} as draw,
    {% for name, values in sampled.items() %}
        case
            when {{ draw }} < {{ [10000, n_input // 50] | max }} then {{ sitecover.array_of(values or [0]) }}
        end as sampled_{{ name }},
    {% endfor %}
    {{ sitecover.pack_masks(recorded, name="missing") }},
    cast(
        coalesce(
            {{ "exclusion" if sitecover.source_defaults().exclusions else "null" }},
            case when {{ "sitecover_is_pending" if sitecover.has_records() else "false" }} then 'outcome pending' end
        ) as {{ dbt.type_string() }}
    ) as exclusion
from {{ ref("stg_sitecover__input") }}
