-- A row a stay admitted since the study, with the same columns. The outcome is null until the patient has left.
select
    * replace (
        case when discharged < date '2026-01-01' then died end as died,
        case when discharged < date '2026-01-01' then discharged end as discharged
    )
from {{ ref("simulated_stays") }}
where admitted >= date '2025-01-01'
