-- A row an applied calibrator, new stay, and column of the study's patient groups that the new stays have. One
-- that is cut into bands must still hold numbers.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set input, nothing = ref("stg_sitecover__new_input"), sitecover.to_text("null") %}
{% set columns = sitecover.new_columns(input, ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set described = sitecover.describe(input) %}
select name, version, {{ nothing }} as stay_id, {{ nothing }} as group_column, {{ nothing }} as group_value
from {{ ref("int_sitecover__applied_calibrator") }}
where false
{% for calibrator in columns.calibrators %}
    {% for named in calibrator.frozen.get("groups", []) if (named | lower in described if named is string else described.get(named | first | lower, {}).get("type") == "number") %}
            {% set group = sitecover.group_columns([named], described, calibrator.frozen.get("missing_codes", []), calibrator.title)[0] %}
        union all
        select name, version, stay_id, {{ sitecover.literal(group.name) }}, nullif(level, '')
        from
            (
                select {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id, {{ group.level }} as level
                from {{ input }}
            ) as levels
        cross join {{ ref("int_sitecover__applied_calibrator") }}
        where {{ sitecover.is_version(calibrator) }}
    {% endfor %}
{% endfor %}
