-- A row a stay of the PhysioNet/CinC Challenge 2012: descriptors, and extremes up to and including 24:00.
-- The release writes -1 for unknown.
{{ config(enabled=sitecover.setting("source") == "physionet2012") }}
{% set records = ref("stg_sitecover__physionet2012_records") %}
{% for row in (run_query("select problem from " ~ records ~ " where problem is not null") if sitecover.is_running() else []) %}
    {% do sitecover.fail(row[0]) %}
{% endfor %}
{% set series = [
    "albumin", "alp", "alt", "ast", "bilirubin", "bun", "cholesterol", "creatinine", "diasabp", "fio2", "gcs", "glucose",
    "hco3", "hct", "hr", "k", "lactate", "map", "mechvent", "mg", "na", "nidiasabp", "nimap", "nisysabp", "paco2", "pao2",
    "ph", "platelets", "resprate", "sao2", "sysabp", "temp", "troponini", "troponint", "urine", "wbc", "weight",
] %}

with
    readings as (
        select stay_id, lower(parameter) as measurement, minutes / 60 as hours, nullif(value, -1) as value
        from {{ records }}
    ),
    descriptors as (
        select
            stay_id,
            max(case when measurement = 'icutype' then value end) as unit,
            max(case when measurement = 'in-hospital_death' then value end) as outcome,
            max(case when measurement = 'age' then value end) as age,
            max(case when measurement = 'gender' then value end) as gender,
            max(case when measurement = 'height' then value end) as height
        from readings
        group by stay_id
    ),
    first_day as (
        {{ sitecover.first_day_summary("readings", series, end_hours=sitecover.setting("window_hours"), statistics=["min", "max"]) }}
    )
select
    stay_id,
    case
        unit
        when 1
        then 'Coronary care'
        when 2
        then 'Cardiac surgery recovery'
        when 3
        then 'Medical'
        when 4
        then 'Surgical'
    end as site_id,
    outcome,
    age,
    case gender when 0 then 'female' when 1 then 'male' end as gender,
    height
    {% for name in series %}, {{ name }}_min, {{ name }}_max {% endfor %}
from descriptors
inner join first_day using (stay_id)
