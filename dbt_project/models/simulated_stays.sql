-- Simulated stays at 16 hospitals over two years, standing in for a warehouse. No value comes from a patient.
-- Hospital C has unexplained deaths in 2024, Hospital F from July 2025, and Hospital K's lactate stops in October 2025.
{{ config(materialized="table") }}
with
    draws as (
        select
            encounter,
            encounter % 16 + 1 as hospital_number
            {% for name in ["severity", "age", "noise", "death", "lactate", "urine", "day", "length", "sex", "race"] %}
                , ({{ sitecover.draw(name, ["encounter"]) }} % 999999 + 1) / 1e6 as u_{{ name }}
            {% endfor %}
        from range(1, 48001) as encounters(encounter)
    ),
    stays as (
        select
            *,
            ln(u_severity / (1 - u_severity)) / 1.8 as severity,
            date '2024-01-01' + cast(floor(731 * u_day) as int) as admitted
        from draws
    )
select
    encounter,
    encounter as patient,
    'Hospital ' || chr(cast(64 + hospital_number as int)) as hospital,
    admitted,
    admitted + cast(1 + floor(14 * u_length) as int) as discharged,
    u_death
    < 1
    / (
        1 + exp(
            3.1
            - 1.4 * severity
            - if(hospital_number = 3 and admitted < date '2025-01-01', 1.2, 0)
            - if(hospital_number = 6 and admitted >= date '2025-07-01', 1.8, 0)
        )
    ) as died,
    1 / (1 + exp(3 - 1.3 * severity - (u_noise - 0.5))) as ward_score,
    round(20 + 70 * sqrt(u_age)) as age,
    case when u_sex < 0.45 then 'female' else 'male' end as sex,
    case
        when u_race < 0.6
        then 'White'
        when u_race < 0.78
        then 'Black'
        when u_race < 0.86
        then 'Asian'
        when u_race < 0.95
        then 'another race'
    end as race,
    case
        when u_lactate < 0.4 + 0.15 * severity and not (hospital_number = 11 and admitted >= date '2025-10-01')
        then round(exp(0.3 + 0.3 * severity + 0.8 * u_length), 1)
    end as lactate,
    case
        when u_urine < 0.2 + hospital_number / 24 + 0.1 * severity then round(exp(7 - 0.2 * severity + u_noise))
    end as urine_output
from stays
