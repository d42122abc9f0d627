-- A row an ICU stay of MIMIC-IV, with the first-day tables of mimic-code. The site is the first care unit.
-- Names repeat between those tables, so each takes a prefix.
{{ config(enabled=sitecover.setting("source") == "mimic_iv") }}
{% set prefixes = {"vitalsign": "vital_", "lab": "lab_", "bg": "bg_", "bg_art": "bg_art_", "gcs": "", "urine_output": ""} %}
{% set tables = {} %}
{% for name in prefixes %}
    {% do tables.update({name: sitecover.source_table("first_day_" ~ name, "stay_id")}) %}
{% endfor %}
{% set patients = sitecover.source_table("patients", "subject_id", is_required=false) %}

with
    stays as (
        select
            {{ sitecover.source_id("icustays.stay_id") }} as stay_id,
            {{ sitecover.source_id("icustays.subject_id") }} as patient_id,
            {{ sitecover.source_text("icustays.first_careunit") }} as site_id,
            cast(icustays.intime as timestamp) as admitted_at,
            admissions.hospital_expire_flag as outcome,
            {% for name in ["admission_type", "admission_location"] %}
                {{ sitecover.source_text("admissions." ~ name) }} as {{ name }},
            {% endfor %}
            {{ sitecover.source_text("people.gender") }} as gender,
            {% if patients %}
                cast(anchor_age as int) + year(cast(icustays.intime as timestamp)) - cast(anchor_year as int)
            {% else %} cast(admission_age as double)
            {% endif %} as age
        from {{ sitecover.source_table("icustays", "stay_id").sql }} as icustays
        left join
            {{ sitecover.source_table("admissions", "hadm_id").sql }} as admissions
            on {{ sitecover.same_id("icustays", "admissions", "hadm_id") }}
        {% if patients %}
            left join {{ patients.sql }} as people on {{ sitecover.same_id("icustays", "people", "subject_id") }}
        {% else %}
            left join
                {{ sitecover.source_table("icustay_detail", "stay_id").sql }} as people
                on {{ sitecover.same_id("icustays", "people", "stay_id") }}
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
    left join {{ table.sql }} as {{ name }} on {{ sitecover.same_id("stays", name, "stay_id") }}
{% endfor %}
