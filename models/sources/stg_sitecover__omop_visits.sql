-- A row a visit of OMOP CDM 5.3 or 5.4. A visit ends in death if its discharge says so, or the death table has a date
-- in it. A patient still in hospital has the extract's date as the visit's end, and no discharge.
{{ config(enabled=sitecover.setting("source") == "omop", tags=["sitecover_monitor"]) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set read, table = sitecover.omop_column, sitecover.omop_table %}
{% set visit, person = table("visit_occurrence", "visit_start_date", is_required=true), table("person", "person_id", is_required=true) %}
{% set death, detail = table("death", "death_date"), table("visit_detail", "visit_occurrence_id") %}
{% set ancestor = table("concept_ancestor", "ancestor_concept_id") %}
{% for name in ["visit_occurrence_id", "person_id", "visit_concept_id", "visit_end_date"] %}
    {% do sitecover.column_named(visit.columns, name, "OMOP", "visits") %}
{% endfor %}
{# Two kinds of inpatient visit, and intensive care, are known without concept_ancestor. #}
{% set listed, kinds_of_9201 = sitecover.setting("omop_visits"), [8717, 581379, 32037] %}
{% set wanted = "('" ~ (listed + (kinds_of_9201 if 9201 in listed else [])) | join("', '") ~ "')" %}
{% set inpatient = "('" ~ ([9201, 262] + kinds_of_9201) | join("', '") ~ "')" %}
{% set whole_stays, outpatient, expired, still_patient = "('9201', '262')", "('9202', '9203')", "(4216643, 32218)", 32220 %}
with
    visits as (
        select
            {{ read(visit, "visit_occurrence_id", "id") }} as stay_id,
            {{ read(visit, "person_id", "id") }} as patient_id,
            {{ read(visit, "care_site_id", "id") }} as own_site,
            {{ read(visit, "visit_concept_id", "id") }} as concept,
            {{ read(visit, "visit_start", "time") }} as admitted_at,
            {{ read(visit, "visit_start", "zone") }} as is_admitted_at_zoned,
            {{ read(visit, "visit_end", "time") }} as ended_at,
            {{ read(visit, "visit_end", "zone") }} as is_discharged_at_zoned,
            coalesce(
                {{ read(visit, ["discharged_to_concept_id", "discharge_to_concept_id"], "number") }}, 0
            ) as discharge,
            lower(
                {{ read(visit, ["discharged_to_source_value", "discharge_to_source_value"], "text") }}
            ) as discharge_words,
            coalesce(
                {{ read(visit, "visit_type_concept_id", "number") }} = {{ still_patient }}, false
            ) as is_still_patient
        from {{ visit.sql }} as visit
    ),
    kinds as (
        select distinct {{ read(ancestor, "descendant_concept_id", "id") }} as concept, true as is_wanted_kind
        from {{ ancestor.sql }} as ancestor
        where {{ read(ancestor, "ancestor_concept_id", "number") }} in {{ wanted | replace("'", "") }}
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
            min({{ read(death, "death", "time") }}) as listed_death_at,
            bool_and({{ read(death, "death", "zone") }}) as is_died_at_zoned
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
                    {{ read(detail, "visit_detail_start", "time") }} as began_at
                from {{ detail.sql }} as detail
            ) as details
        where part_site <> '0'
    ),
    typed as (
        select
            *,
            coalesce(nullif(own_site, '0'), part_site) as care_site,
            coalesce(concept in {{ wanted }} or is_wanted_kind, false) as is_wanted,
            discharge in {{ expired }}
            or coalesce(
                discharge = 0
                and {{ sitecover.matches("discharge_words", "(patient |pt )?(expired|died|deceased|dead|death)([^a-z].*)?") }},
                false
            ) as is_fatal,
            floor({{ sitecover.epoch("ended_at") }} / 86400) as end_day
        from visits
        left join kinds using (concept)
        left join (select stay_id, part_site from parts where place = 1) as first_parts using (stay_id)
    ),
    -- A spell in intensive care may be a visit of its own, inside the stay.
    nested as (
        select
            *,
            max(case when is_wanted and concept in {{ whole_stays }} then ended_at end) over (
                partition by patient_id order by admitted_at nulls last
            ) as outer_end
        from typed
    ),
    stays as (
        select
            *,
            is_wanted
            and not coalesce(
                concept not in {{ whole_stays }} and admitted_at < outer_end and ended_at <= outer_end, false
            ) as is_stay
        from nested
    ),
    dated as (
        select
            *,
            coalesce(
                listed_death_at,
                min(case when is_fatal and is_wanted and not is_stay then ended_at end) over (partition by patient_id)
            ) as death_at
        from stays
        left join deaths using (patient_id)
    ),
    placed as (
        select
            *,
            cast(death_at as date)
            between cast(admitted_at as date) and cast(coalesce(ended_at, death_at) as date) as holds_death,
            coalesce(cast(death_at as date) < cast(admitted_at as date) and not is_fatal, false) as is_after_death
        from dated
        cross join ({{ sitecover.last_day("select end_day as day from typed", piles_up=true) }}) as last_days
    ),
    -- Of the visits that end in a death or hold its day, the last stay has it.
    judged as (
        select
            *,
            (
                is_fatal
                and row_number() over (
                    partition by patient_id, is_fatal, is_stay order by admitted_at desc nulls last, stay_id
                )
                = 1
            )
            or coalesce(
                holds_death
                and row_number() over (
                    partition by patient_id, holds_death order by is_stay desc, admitted_at desc, is_fatal desc, stay_id
                )
                = 1
                and not bool_or(is_fatal) over (partition by patient_id, holds_death, is_stay),
                false
            ) as has_died,
            is_still_patient or ended_at is null or (end_day >= last_day and discharge = 0) as is_open,
            coalesce(
                bool_or(is_stay and (holds_death or is_fatal)) over (partition by patient_id), false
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
    case
        when is_stay
        then null
        when is_wanted
        then 'part of another stay'
        when
            concept in {{ inpatient }}
            or (coalesce(concept, '0') not in {{ outpatient }} and cast(ended_at as date) > cast(admitted_at as date))
        then 'another kind of visit'
    end as exclusion,
    is_after_death,
    coalesce(
        not is_in_a_stay
        and discharge = 0
        and cast(death_at as date) between cast(ended_at as date) and cast(ended_at as date) + 2,
        false
    ) as is_just_before_death,
    coalesce(end_day > last_day, false) as is_stray,
    coalesce(is_ward, false) or (nullif(own_site, '0') is null and part_site is not null) as is_ward,
    is_admitted_at_zoned,
    is_discharged_at_zoned,
    is_died_at_zoned
from judged
left join people using (patient_id)
left join {{ ref("stg_sitecover__omop_sites") }} using (care_site)
