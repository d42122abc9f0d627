-- A row a site and measurement, counted on raw values.
{{ config(enabled=sitecover.is_studying()) }}
select
    site_id,
    column_name as measurement,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n_missing") }} as n_missing,
    {{ sitecover.ratio("sum(n_missing)", "sum(n)") }} as missing_share
from {{ ref("int_sitecover__fold_profile") }}
inner join {{ ref("sitecover__columns") }} using (column_index)
where is_measurement or is_clinical
group by site_id, column_name
