-- A row a unit stay of the eICU Collaborative Research Database. The APACHE tables write -1 for missing, and ages
-- above 89 are written '> 89', here 90. predictedhospitalmortality is APACHE IVa's, and is never a predictor.
{{ config(enabled=sitecover.setting("source") == "eicu") }}
{% set key = "patientunitstayid" %}
{% set numbers = {
    "physiology": [
        "intubated", "vent", "dialysis", "eyes", "motor", "verbal", "meds", "urine", "wbc", "temperature", "respiratoryrate",
        "sodium", "heartrate", "meanbp", "ph", "hematocrit", "creatinine", "albumin", "pao2", "pco2", "bun", "glucose",
        "bilirubin", "fio2",
    ],
    "history": [
        "aids", "hepaticfailure", "lymphoma", "metastaticcancer", "leukemia", "immunosuppression", "cirrhosis", "diabetes",
        "electivesurgery", "readmit",
    ],
    "patient": ["admissionheight", "admissionweight"],
    "result": ["predictedhospitalmortality"],
} %}

select
    {{ sitecover.source_id("patient." ~ key) }} as stay_id,
    {{ sitecover.source_text("patient.uniquepid") }} as patient_id,
    {{ sitecover.source_id("patient.hospitalid") }} as site_id,
    patient.hospitaldischargestatus as outcome,
    case
        when replace(cast(patient.age as string), ' ', '') = '>89'
        then 90
        else {{ sitecover.source_number("patient.age") }}
    end as age
    {% for name in ["gender", "ethnicity", "unittype", "unitadmitsource", "apacheadmissiondx"] %}
        , {{ sitecover.source_text("patient." ~ name) }} as {{ name }}
    {% endfor %}
    {% for table, names in numbers.items() %}
        {% for name in names %}
            , nullif({{ sitecover.source_number(table ~ "." ~ name) }}, -1) as {{ name }}
        {% endfor %}
    {% endfor %}
from {{ sitecover.source_table("patient", key).sql }} as patient
{% for name, table in [["apacheApsVar", "physiology"], ["apachePredVar", "history"], ["apachePatientResult", "result"]] %}
    left join
        {{ sitecover.source_table(name, key).sql }} as {{ table }} on {{ sitecover.same_id("patient", table, key) }}
        {% if table == "result" %} and {{ sitecover.source_text("result.apacheversion") }} = 'IVa' {% endif %}
{% endfor %}
