-- A row a stay in the cohort: one stay a patient.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select *
from {{ ref("int_sitecover__screening").include(database=false) }}
where exclusion is null
