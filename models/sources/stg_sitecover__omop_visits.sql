-- A row a visit of OMOP CDM 5.3 or 5.4. A visit ends in death if its discharge says so, or the death table has a date
-- in it. A patient still in hospital has the extract's date as the visit's end, and no discharge.
{{ config(enabled=sitecover.setting("source") == "omop", tags=["sitecover_monitor"]) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% set read, table = sitecover.omop_column, sitecover.omop_table %}
{% set visit, person = table("visit_occurrence", "visit_start_date", is_required=true), table("person", "person_id", is_required=true) %}
{% set death, detail, site = table("death", "death_date"), table("visit_detail", "visit_occurrence_id"), table("care_site", "care_site_id") %}
{% for name in ["visit_occurrence_id", "person_id", "visit_concept_id", "visit_end_date"] %}
    {% do sitecover.column_named(visit.columns, name, "OMOP", "visits") %}
{% endfor %}
with
    visits as (
        select
            {{ read(visit, "visit_occurrence_id", "id") }} as stay_id,
            {{ read(visit, "person_id", "id") }} as patient_id,
            {{ read(visit, "care_site_id", "id") }} as own_site,
            {{ read(visit, "visit_concept_id", "id") }} as concept,
            coalesce(
                {{ read(visit, "visit_start_datetime", "time") }}, {{ read(visit, "visit_start_date", "time") }}
            ) as admitted_at,
            coalesce(
                {{ read(visit, "visit_end_datetime", "time") }}, {{ read(visit, "visit_end_date", "time") }}
            ) as ended_at,
            coalesce(
                {{ read(visit, ["discharged_to_concept_id", "discharge_to_concept_id"], "number") }}, 0
            ) as discharge,
            coalesce({{ read(visit, "visit_type_concept_id", "number") }} = 32220, false) as is_still_patient
        from {{ visit.sql }} as visit
    ),
    people as (
        select distinct
            {{ read(person, "person_id", "id") }} as patient_id,
            {{ read(person, "gender_concept_id", "number") }} as gender,
            {{ read(person, "year_of_birth", "number") }} as birth_year,
            100 * {{ read(person, "month_of_birth", "number") }}
            + coalesce({{ read(person, "day_of_birth", "number") }}, 1) as birthday
        from {{ person.sql }} as person
    ),
    deaths as (
        select
            {{ read(death, "person_id", "id") }} as patient_id,
            min(
                coalesce({{ read(death, "death_datetime", "time") }}, {{ read(death, "death_date", "time") }})
            ) as death_at
        from {{ death.sql }} as death
        group by 1
    ),
    -- A visit with no care site of its own takes that of its first part that has one.
    parts as (
        select
            stay_id,
            part_site,
            row_number() over (
                partition by stay_id order by began_at nulls last, {{ sitecover.in_byte_order("part_site") }}
            ) as place
        from
            (
                select
                    {{ read(detail, "visit_occurrence_id", "id") }} as stay_id,
                    {{ read(detail, "care_site_id", "id") }} as part_site,
                    coalesce(
                        {{ read(detail, "visit_detail_start_datetime", "time") }},
                        {{ read(detail, "visit_detail_start_date", "time") }}
                    ) as began_at
                from {{ detail.sql }} as detail
            ) as details
        where part_site <> '0'
    ),
    sites as (
        select
            care_site,
            case
                when count(*) over (partition by site_name) = 1 then site_name else site_name || ' ' || care_site
            end as site_name
        from
            (
                select
                    {{ read(site, "care_site_id", "id") }} as care_site,
                    min({{ read(site, "care_site_name", "text") }}) as site_name
                from {{ site.sql }} as site
                group by 1
            ) as named
    ),
    placed as (
        select
            *,
            coalesce(nullif(own_site, '0'), part_site) as care_site,
            coalesce(concept in ('{{ sitecover.setting("omop_visits") | join("', '") }}'), false) as is_stay,
            cast(death_at as date)
            between cast(admitted_at as date) and cast(coalesce(ended_at, death_at) as date) as holds_death,
            coalesce(
                cast(death_at as date) < cast(admitted_at as date) and discharge <> 4216643, false
            ) as is_after_death,
            cast(ended_at as date) = (select max(cast(ended_at as date)) from visits) as ends_with_extract
        from visits
        left join (select stay_id, part_site from parts where place = 1) as first_parts using (stay_id)
        left join deaths using (patient_id)
    ),
    -- Of the visits that hold the day of a death, the last stay has it.
    judged as (
        select
            *,
            discharge = 4216643
            or coalesce(
                holds_death
                and row_number() over (
                    partition by patient_id, holds_death
                    order by is_stay desc, admitted_at desc, discharge = 4216643 desc, stay_id
                )
                = 1
                and not bool_or(discharge = 4216643) over (partition by patient_id, holds_death, is_stay),
                false
            ) as has_died,
            is_still_patient or ended_at is null or (ends_with_extract and discharge = 0) as is_open,
            coalesce(
                bool_or(is_stay and (holds_death or discharge = 4216643)) over (partition by patient_id), false
            ) as is_in_a_stay
        from placed
    )
select
    stay_id,
    patient_id,
    coalesce(site_name, care_site) as site_id,
    admitted_at,
    case when has_died or not is_open then coalesce(ended_at, death_at) end as discharged_at,
    case when has_died then case when holds_death then death_at else ended_at end end as died_at,
    case when has_died then 1 when not is_open and not is_after_death then 0 end as outcome,
    {{ sitecover.to_double(
        "extract(year from admitted_at) - birth_year - case when 100 * extract(month from admitted_at) + extract(day from admitted_at) < birthday then 1 else 0 end"
    ) }}
    as age,
    case gender when 8507 then 'male' when 8532 then 'female' end as sex,
    concept,
    is_stay,
    is_after_death,
    coalesce(
        not is_in_a_stay
        and discharge = 0
        and cast(death_at as date) between cast(ended_at as date) and cast(ended_at as date) + 2,
        false
    ) as is_just_before_death
from judged
left join people using (patient_id)
left join sites using (care_site)
