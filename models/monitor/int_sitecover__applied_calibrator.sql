-- A row an applied calibrator, with its names for x_1, x_2, ... in the new stays as JSON, or null if unread.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns = sitecover.new_columns(ref("stg_sitecover__new_input"), ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set rows = [["''", -1, "''"]] %}
{% for calibrator in columns.calibrators %}
    {% set names = [] %}
    {% for value in columns.features %}
        {% do names.append(calibrator.features.items() | selectattr("1.value", "eq", value) | map("first") | first | default(none)) %}
    {% endfor %}
    {% do rows.append([sitecover.literal(calibrator.name), calibrator.version, sitecover.literal(tojson(names))]) %}
{% endfor %}
select
    name,
    version,
    predictor,
    rule,
    alpha,
    odds_factor,
    lower_tercile,
    median_risk,
    upper_tercile,
    fit,
    invocation_id,
    column_names
from {{ ref("int_sitecover__applied_rows") }}
inner join {{ sitecover.rows(rows, ["name", "version", "column_names"], "inputs") }} using (name, version)
where part = 'calibrator'
