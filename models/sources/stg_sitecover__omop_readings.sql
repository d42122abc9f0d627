-- A row an OMOP measurement. It has no stay id, since one taken in hospital may be filed under no visit, or under the
-- emergency visit before. A bound is read at its number. A concept id of 0 is unmapped, and goes by its source's name.
{{ config(enabled=sitecover.setting("source") == "omop", tags=["sitecover_monitor"], materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set read = sitecover.omop_column %}
{% set measurement, concept = sitecover.omop_table("measurement", "measurement_date"), sitecover.omop_table("concept", "concept_id") %}
with
    measurements as (
        select
            {{ read(measurement, "person_id", "id") }} as patient_id,
            {{ read(measurement, "measurement", "time") }} as taken_at,
            {{ read(measurement, "measurement", "zone") }} as is_time_zoned,
            nullif({{ read(measurement, "measurement_concept_id", "id") }}, '0') as concept_id,
            {{ read(measurement, "measurement_source_value", "text") }} as source_name,
            {{ read(measurement, "value_as_number", "number") }} as numeric_value,
            nullif({{ read(measurement, "unit_concept_id", "id") }}, '0') as unit_id,
            {{ read(measurement, "unit_source_value", "text") }} as source_unit
        from {{ measurement.sql }} as measurement
    ),
    concepts as (
        select
            {{ read(concept, "concept_id", "id") }} as concept_id,
            min({{ read(concept, "concept_name", "text") }}) as concept_name
        from {{ concept.sql }} as concept
        where coalesce({{ read(concept, "domain_id", "text") }}, 'Unit') in ('Measurement', 'Observation', 'Unit')
        group by 1
    )
select
    patient_id,
    taken_at as {{ sitecover.identifier("time") }},
    coalesce(named.concept_name, measurements.concept_id, source_name) as code,
    numeric_value,
    coalesce(units.concept_name, unit_id, source_unit) as unit,
    is_time_zoned
from measurements
left join concepts as named on measurements.concept_id = named.concept_id
left join concepts as units on unit_id = units.concept_id
