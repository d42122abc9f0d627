-- A row an input stay, with the reason, if any, for which the cohort leaves it out.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select stay_id, patient_id, site_id, outcome, exclusion
from {{ ref("int_sitecover__screening").include(database=false) }}
