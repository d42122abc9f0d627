-- A row an assignment and cohort stay.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select assignment, stay_id, patient_id, site_id, role
from {{ ref("int_sitecover__cohort").include(database=false) }}
inner join {{ ref("int_sitecover__fold_roles").include(database=false) }} using (site_id, fold)
