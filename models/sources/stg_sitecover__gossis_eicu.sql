-- A row a stay of GOSSIS-1-eICU, from the table that keeps missing values. Columns are taken by name, so identifiers,
-- discharge fields and unknown columns stay out. A negative supplied probability is missing.
{{ config(enabled=sitecover.setting("source") == "gossis_eicu") }}
{% set table = sitecover.source_table("gossis-1-eicu-only", "hospital_id", "gossis(?![^/]*(model.ready|predictions))[^/\\\\]*?") %}
{% set numbers = [
    "age", "bmi", "height", "weight", "pre_icu_los_days", "elective_surgery", "pregnant", "readmission_status",
    "apache_post_operative", "aids", "cirrhosis", "diabetes_mellitus", "hepatic_failure", "immunosuppression", "leukemia",
    "lymphoma", "solid_tumor_with_metastasis",
] %}
{% set categories = [
    "ethnicity", "gender", "smoking_status", "hospital_admit_source", "icu_admit_source", "icu_admit_type", "icu_stay_type",
    "icu_type", "apache_2_diagnosis", "apache_3j_diagnosis", "apache_2_bodysystem", "apache_3j_bodysystem", "country",
    "hospital_bed_size", "hospital_bed_size_numeric", "hospital_type", "teaching_hospital",
] %}
{% set source = sitecover.source_defaults() %}
{% set stay_id = "patientunitstayid" if "patientunitstayid" in table.columns else "encounter_id" %}

select
    {{ stay_id }} as stay_id,
    {{ "patient_id" if "patient_id" in table.columns else stay_id }} as patient_id,
    hospital_id as site_id,
    hospital_death as outcome
    {% for name in table.columns %}
        {% set column = sitecover.identifier(name) %}
        {% if name in categories %}, {{ sitecover.source_text(column) }} as {{ column }}
        {% elif name in numbers or modules.re.fullmatch(source.measurement_pattern, name) %}
            , {{ sitecover.source_number(column) }} as {{ column }}
        {% elif name in source.never_predictors %}
            ,
            case
                when {{ sitecover.source_number(column) }} >= 0 then {{ sitecover.source_number(column) }}
            end as {{ column }}
        {% endif %}
    {% endfor %}
from {{ table.sql }}
