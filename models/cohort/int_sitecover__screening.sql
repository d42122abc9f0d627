-- A row an input stay, with its mask and the first reason, if any, for which the cohort leaves it out.
{{ config(enabled=sitecover.is_studying()) }}
{% do sitecover.stop_on_errors(ref("int_sitecover__input_findings")) %}
{% set n_features, risks = sitecover.n_features(ref("stg_sitecover__stays")), sitecover.setting("risk_columns") %}
{% set test_from, scales = sitecover.setting("test_from"), sitecover.predictor_scales(with_lines=true) %}
{% set bits, listed = [], "select column_number, level from " ~ ref("int_sitecover__levels") ~ " order by bit_index" %}
{% for number, level in (run_query(listed) if sitecover.is_running() else []) %}
    {% do bits.append("level_" ~ number ~ " <> " ~ sitecover.literal(level or "")) %}
{% endfor %}

with
    usable as (
        select
            *,
            case
                when exclusion is not null
                then exclusion
                when site_id is null
                then 'no site'
                when outcome is null
                then 'no outcome'
                {% for risk in risks %} when score_{{ loop.index }} is null then 'no supplied probability' {% endfor %}
                {% if test_from %} when admitted_at is null then 'no admission time' {% endif %}
            end as unusable
        from {{ ref("stg_sitecover__stays") }}
    ),
    masked as (
        select
            stay_id,
            patient_id,
            site_id,
            outcome,
            admitted_at,
            cast(admitted_at as date) as admitted_on,
            unusable,
            case when sampled_numbers is not null then draw end as sample_draw,
            sampled_numbers,
            sampled_texts,
            {% for risk in risks %}
                {{ sitecover.risk_of("score_" ~ loop.index, scales[risk]) }} as risk_{{ loop.index }},
            {% endfor %}
            {{ sitecover.pack_masks(bits, n_packed=n_features) }}
        from usable
    ),
    sized as (
        select
            *,
            case
                when unusable is not null
                then unusable
                {% if sitecover.setting("min_site_stays") > 1 %}
                    when
                        count(case when unusable is null then 1 end) over (partition by site_id)
                        < {{ sitecover.setting("min_site_stays") }}
                    then 'site too small'
                {% endif %}
            end as reason
        from masked
    )
select
    stay_id,
    patient_id,
    site_id,
    outcome,
    case
        when reason is not null
        then reason
        {% if sitecover.setting("patient_id") %}
            -- A stay with no patient id counts as a patient of its own.
            when
                row_number() over (
                    partition by reason, patient_id, case when patient_id is null then stay_id end
                    order by
                        {{ "admitted_at nulls last," if sitecover.setting("keep_stay") == "first" }} {{ sitecover.draw("stay", ["stay_id"]) }},
                        stay_id
                )
                > 1
            then 'another stay of the patient kept'
        {% endif %}
    end as exclusion,
    admitted_on,
    sample_draw,
    sampled_numbers,
    sampled_texts,
    case
        when {{ "admitted_on >= cast('" ~ test_from ~ "' as date)" if test_from else "false" }}
        then {{ sitecover.later_fold() }}
        else cast({{ sitecover.draw("fold", ["coalesce(patient_id, stay_id)"]) }} % 10 as int)
    end as fold,
    {% for risk in risks %} risk_{{ loop.index }}, {% endfor %}
    {{ sitecover.mask_words(n_features + bits | length) | join(", ") }}
from sized
