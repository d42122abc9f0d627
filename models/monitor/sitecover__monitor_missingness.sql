-- A row a site, month and measurement, over the new stays that the calibrator has not seen.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set counts, names = ["cast(0 as bigint)"], [[1, "cast(null as string)"]] %}
{% for feature in sitecover.new_columns().features if feature.is_measurement %}
    {% do counts.append("count(*) - count(x_" ~ feature.index ~ ")") %}
    {% do names.append([counts | length, sitecover.literal(feature.name)]) %}
{% endfor %}
with
    counted as (
        select name, version, stays.site_id, month, count(*) as n, {{ sitecover.array_of(counts) }} as missing_counts
        from {{ ref("int_sitecover__current_stays") }} as stays
        inner join {{ ref("stg_sitecover__new_stays") }} as inputs on stays.stay_id = inputs.stay_id
        where not is_seen and stays.site_id is not null and month is not null
        group by name, version, stays.site_id, month
    ),
    study as (
        select site_id, measurement, n as n_study, n_missing as n_study_missing
        from {{ sitecover.applied_part("missingness") }} as sites
    ),
    months as (
        select
            name,
            version,
            site_id,
            month,
            measurement,
            n,
            {{ sitecover.array_item("missing_counts", "place") }} as n_missing,
            n_study,
            n_study_missing
        from counted
        cross join {{ sitecover.rows(names, ["place", "measurement"], "measurements") }}
        left join study using (site_id, measurement)
        where measurement is not null
    ),
    judged as ({{ sitecover.missingness_alarms("months", ["name", "version"]) }})
select name, version, site_id, month, measurement, n, n_missing, missing_share, n_reference, reference_share, has_alarm
from judged
