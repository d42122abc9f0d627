-- A row a new stay, read as the calibrator read its own. input_hash changes when anything that shapes its set does.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.stop_on_errors(ref("int_sitecover__new_findings")) %}
{% set columns = sitecover.new_columns() %}
with
    typed as (
        select
            {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id,
            {{ sitecover.as_id(columns.roles.site) }} as site_id,
            {% for role in ["admitted_at", "outcome_at"] %}
                cast({{ columns.roles[role].sql if role in columns.roles else "null" }} as timestamp) as {{ role }},
            {% endfor %}
            {{ sitecover.as_outcome(columns.roles.outcome, sitecover.setting("event")) }} as outcome,
            {% for feature in columns.features %}
                {{ sitecover.as_feature(feature, columns.codes) }} as x_{{ feature.index }},
            {% endfor %}
            {{ sitecover.as_risk(columns.risk) if columns.risk else "cast(null as double)" }} as supplied_risk
        from {{ ref("stg_sitecover__new_input") }}
    )
select
    *,
    {% for grouping in ["measurement", "random_measurement", "clinical_measurement"] %}
        cast(
            {{ "x_" ~ columns.indices[grouping] ~ " is null" if grouping in columns.indices else "null" }} as int
        ) as lacks_{{ grouping }},
    {% endfor %}
    md5(
        concat_ws(
            '|',
            coalesce(cast(supplied_risk as string), '')
            {% for feature in columns.features %}
                , coalesce({{ "md5" if feature.type == "text" }} (cast(x_{{ feature.index }} as string)), '')
            {% endfor %}
        )
    ) as input_hash
from typed
