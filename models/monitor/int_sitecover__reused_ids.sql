-- A row an applied calibrator and kind of id: whether the new stays reuse the study's ids for other people, as an
-- extract that numbers its rows afresh does. A stay that is the study's own has its site and risk, and a patient
-- mostly their site.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    studied as (
        select name, version, stay_id, patient_id, site_id as study_site_id, risk as study_risk
        from {{ ref("int_sitecover__applied_rows") }}
        where part = 'stay'
    ),
    matches as (
        select
            name,
            version,
            'stay' as kind,
            coalesce(site_id = study_site_id, true)
            and coalesce(abs(supplied_risk - study_risk) < 1e-6, true) as is_same
        from (select name, version, stay_id, site_id, supplied_risk from {{ ref("stg_sitecover__new_stays") }}) as stays
        inner join studied using (name, version, stay_id)
        union all
        select name, version, 'patient' as kind, coalesce(site_id = study_site_id, true) as is_same
        from (select name, version, patient_id, site_id from {{ ref("stg_sitecover__new_stays") }}) as stays
        inner join studied using (name, version, patient_id)
    ),
    counts as (
        select name, version, kind, count(*) as n, {{ sitecover.tally(1, "not is_same") }} as n_different
        from matches
        group by name, version, kind
    ),
    judged as (select *, n_different >= 20 and n_different > 0.7 * n as is_different from counts)
-- Stays that were numbered afresh leave the patients' ids in doubt too.
select
    name,
    version,
    kind,
    n,
    n_different,
    is_different or bool_or(is_different and kind = 'stay') over (partition by name, version) as is_reused
from judged
