-- A stay's role is that of its site and fold, so no patient has two roles if each patient has one stay and each fold
-- one role. Outside split_patients and later_stays, no site has two either.
-- depends_on: {{ ref("int_sitecover__design_findings") }}
{{ config(enabled=sitecover.is_studying()) }}
select 'a patient has two stays in the cohort' as problem
from {{ ref("int_sitecover__cohort") }}
where patient_id is not null
group by patient_id
having count(*) > 1
union all
select 'a fold has two roles' as problem
from {{ ref("int_sitecover__fold_roles") }}
group by assignment, site_id, fold
having count(*) > 1
union all
select 'a site has two roles' as problem
from {{ ref("sitecover__site_roles") }}
where design not in ('split_patients', 'later_stays')
group by assignment, site_id
having count(*) > 1
