-- A row an ICU stay of MIMIC-IV, with the first-day tables of mimic-code. The site is the first care unit.
-- Names repeat between those tables, so each takes a prefix.
{{ config(enabled=sitecover.setting("source") == "mimic_iv") }}
{% set prefixes = {"vitalsign": "vital_", "lab": "lab_", "bg": "bg_", "bg_art": "bg_art_", "gcs": "", "urine_output": ""} %}
{% set tables = {} %}
{% for name in prefixes %} {% do tables.update({name: sitecover.source_table("first_day_" ~ name)}) %} {% endfor %}
{% set patients = sitecover.source_table("patients", is_required=false) %}

with
    stays as (
        select
            icustays.stay_id,
            icustays.subject_id as patient_id,
            icustays.first_careunit as site_id,
            cast(icustays.intime as timestamp) as admitted_at,
            admissions.hospital_expire_flag as outcome,
            admissions.admission_type,
            admissions.admission_location,
            people.gender,
            {% if patients %}
                cast(anchor_age as int) + year(cast(icustays.intime as timestamp)) - cast(anchor_year as int)
            {% else %} cast(admission_age as double)
            {% endif %} as age
        from {{ sitecover.source_table("icustays").sql }} as icustays
        left join {{ sitecover.source_table("admissions").sql }} as admissions on icustays.hadm_id = admissions.hadm_id
        {% if patients %} left join {{ patients.sql }} as people on icustays.subject_id = people.subject_id
        {% else %}
            left join {{ sitecover.source_table("icustay_detail").sql }} as people on icustays.stay_id = people.stay_id
        {% endif %}
    )
select
    stays.*,
    case when age is null or age < 18 then 'not known to be an adult' end as exclusion
    {% for name, table in tables.items() %}
        {% for column in table.columns if column not in ["subject_id", "hadm_id", "stay_id"] %}
            ,
            {{ sitecover.source_number(name ~ "." ~ sitecover.identifier(column)) }}
            as {{ sitecover.identifier(prefixes[name] ~ column) }}
        {% endfor %}
    {% endfor %}
from stays
{% for name, table in tables.items() %}
    left join {{ table.sql }} as {{ name }} on stays.stay_id = {{ name }}.stay_id
{% endfor %}
