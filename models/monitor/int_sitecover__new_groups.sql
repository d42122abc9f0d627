-- A row an applied calibrator, new stay, and column of the study's patient groups. A column is not readable, and has no
-- values, if the new stays lack it, or if it is cut into bands and no longer holds numbers.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set input, nothing = ref("stg_sitecover__new_input"), sitecover.to_text("null") %}
{% set columns = sitecover.new_columns(input, ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set described = sitecover.describe(input) %}
select
    name,
    version,
    {{ nothing }} as stay_id,
    {{ nothing }} as group_column,
    {{ nothing }} as group_value,
    true as is_readable
from {{ ref("int_sitecover__applied_calibrator") }}
where false
{% for calibrator in columns.calibrators %}
    {% for named in calibrator.frozen.get("groups", []) %}
            {% set column = named if named is string else named | first %}
            {% set is_readable = column | lower in described and (named is string or described[column | lower].type == "number") %}
            {% set group = sitecover.group_columns([named], described, calibrator.frozen.get("missing_codes", []), calibrator.title)[0] if is_readable else {"name": column, "level": nothing} %}
        union all
        select name, version, stay_id, {{ sitecover.literal(group.name) }}, nullif(level, ''), {{ is_readable }}
        from
            (
                select {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id, {{ group.level }} as level
                from {{ input }}
            ) as levels
        cross join {{ ref("int_sitecover__applied_calibrator") }}
        where {{ sitecover.is_version(calibrator) }}
    {% endfor %}
{% endfor %}
