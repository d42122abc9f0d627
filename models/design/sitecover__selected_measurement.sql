-- A row an assignment in which a measurement was selected.
{{ config(enabled=sitecover.is_studying()) }}
select assignment, measurement, spread, selected_by, n_eligible, column_name as random_measurement
from {{ ref("int_sitecover__groupings") }}
left join {{ ref("sitecover__columns") }} on random_index = column_index
where measurement is not null
