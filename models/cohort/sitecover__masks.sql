-- A row a cohort stay and measurement.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select
    stay_id,
    site_id,
    column_name as measurement,
    {{ sitecover.mask_bit("column_index", sitecover.mask_words_of(ref("int_sitecover__cohort"))) }} = 1 as is_missing
from {{ ref("int_sitecover__cohort").include(database=false) }}
cross join {{ ref("sitecover__columns").include(database=false) }}
where is_measurement
