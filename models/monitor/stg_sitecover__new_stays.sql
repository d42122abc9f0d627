-- A row an applied calibrator and new stay, read as the calibrator read its own. input_hash changes when anything that
-- shapes its set does.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.stop_on_errors(ref("int_sitecover__new_findings")) %}
{% set columns, stays = sitecover.new_columns(), ref("stg_sitecover__new_input") %}
{% for calibrator in columns.calibrators %}
    {% set selected = calibrator.features.get(calibrator.measurement) %}
    select
        {{ sitecover.literal(calibrator.name) }} as name,
        {{ calibrator.version }} as version,
        *,
        cast({{ "x_" ~ selected.index ~ " is null" if selected else "null" }} as boolean) as is_missing,
        md5(
            concat_ws(
                '|',
                coalesce(cast(supplied_risk as {{ dbt.type_string() }}), '')
                {% for feature in calibrator.features.values() if feature.is_hashed %}
                    ,
                    coalesce(
                        {{ "md5" if feature.type == "text" }} (cast(x_{{ feature.index }} as {{ dbt.type_string() }})),
                        ''
                    )
                {% endfor %}
                {{ ", memberships" if calibrator.has_patient_groups }}
            )
        ) as input_hash
    from
        (
            select
                {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id,
                {{ sitecover.as_id(columns.roles.patient_id) if columns.roles.patient_id else sitecover.to_text("null") }}
                as patient_id,
                {{ sitecover.as_id(columns.roles.site) }} as site_id,
                {% for role in ["admitted_at", "outcome_at"] %}
                    {{ sitecover.as_time(columns.roles[role]) if role in columns.roles else "cast(null as timestamp)" }}
                    as {{ role }},
                {% endfor %}
                {{ sitecover.new_outcome(columns.roles) }} as outcome,
                {% for value in columns.features %} {{ value }} as x_{{ loop.index }}, {% endfor %}
                {{ sitecover.as_risk(calibrator.risk) if calibrator.risk else sitecover.to_double("null") }}
                as supplied_risk,
                {{ sitecover.memberships(calibrator.conditions) }} as memberships
            from {{ stays }}
        ) as typed
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
