-- A row an assignment, predictor and stay outside training.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
select assignment, predictor, stay_id, site_id, role, risk, outcome
from {{ ref("int_sitecover__risks").include(database=false) }}
