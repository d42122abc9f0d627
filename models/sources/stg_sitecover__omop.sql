-- A row an OMOP visit whose concept is in sitecover_omop_visits, or is a kind of one that is.
{{ config(enabled=sitecover.setting("source") == "omop", tags=["sitecover_monitor"]) }}
select stay_id, patient_id, site_id, admitted_at, discharged_at, died_at, outcome, age, sex
from {{ ref("stg_sitecover__omop_visits") }}
where is_stay
