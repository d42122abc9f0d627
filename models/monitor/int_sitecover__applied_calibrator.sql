-- One row: the calibrator being applied, with the names of x_1, x_2, ... in the new stays as JSON.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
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
    {{ sitecover.literal(tojson(sitecover.new_columns().features | map(attribute="name") | list)) }} as column_names
from {{ sitecover.applied_part("calibrator") }} as header
