-- A row an applied calibrator and new stay, read as the calibrator read its own. input_hash changes when anything that
-- shapes its set does.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"], materialized="table" if sitecover.engine().limits_views else "view") }}
{% do sitecover.stop_on_errors(ref("int_sitecover__new_findings")) %}
{% set stays = ref("stg_sitecover__new_input") %}
{% set columns = sitecover.new_columns(stays, ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% for calibrator in columns.calibrators %}
    {% set selected = calibrator.features.get(calibrator.measurement) %}
    {% set hashed = ["coalesce(" ~ sitecover.to_text("supplied_risk") ~ ", '')"] %}
    {% for feature in calibrator.features.values() if feature.is_hashed %}
        {% do hashed.append("coalesce(" ~ ("md5" if feature.type == "text" else "") ~ "(" ~ sitecover.to_text("x_" ~ feature.index) ~ "), '')") %}
    {% endfor %}
    {# Before format 3, thresholds were set on four-byte risks as they are stored. #}
    {% set is_as_stored = calibrator.get("format_version", 3) < 3 %}
    select
        {{ sitecover.literal(calibrator.name) }} as name,
        {{ calibrator.version }} as version,
        *,
        cast({{ "x_" ~ selected.index ~ " is null" if selected else "null" }} as boolean) as is_missing,
        md5(
            {{ sitecover.joined(hashed + ["memberships"] * (calibrator.has_patient_groups is true), "|") }}
        ) as input_hash
    from
        (
            select
                {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id,
                {{ sitecover.as_patient_id(columns.roles, calibrator.frozen.get("patient_ids")) }} as patient_id,
                {{ sitecover.as_id(columns.roles.site) }} as site_id,
                {% for role in ["admitted_at", "outcome_at"] %}
                    {{ sitecover.as_time(columns.roles[role]) if role in columns.roles else "cast(null as timestamp)" }}
                    as {{ role }},
                {% endfor %}
                {{ sitecover.new_outcome(columns.roles) }} as outcome,
                {% for value in columns.features %} {{ value }} as x_{{ loop.index }}, {% endfor %}
                {% if calibrator.risk %}
                    {{ sitecover.risk_of(sitecover.as_score(calibrator.risk, calibrator.scale, calibrator.frozen.missing_codes, is_as_stored), calibrator.scale) }}
                {% else %} {{ sitecover.to_double("null") }}
                {% endif %} as supplied_risk,
                {{ sitecover.memberships(calibrator.conditions) }} as memberships
            from {{ stays }}
        ) as typed
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
