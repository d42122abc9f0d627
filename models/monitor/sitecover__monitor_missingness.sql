-- A row a site, month and measurement, over the new stays that the calibrator has not seen.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns, counts = sitecover.new_columns(), [] %}
{% for value in columns.features %} {% do counts.append("count(*) - count(x_" ~ loop.index ~ ")") %} {% endfor %}
{% set measurements = [["''", -1, 1, "''"]] %}
{% for calibrator in columns.calibrators %}
    {% for name, feature in calibrator.features.items() if feature.is_measurement %}
        {% do measurements.append([sitecover.literal(calibrator.name), calibrator.version, feature.index, sitecover.literal(name)]) %}
    {% endfor %}
{% endfor %}
with
    seen as (select name, version, stay_id, is_seen from {{ ref("int_sitecover__current_stays") }} where is_seen),
    monitored as (
        select *, cast(date_trunc('month', admitted_at) as date) as month
        from {{ ref("stg_sitecover__new_stays") }}
        left join seen using (name, version, stay_id)
        where is_seen is null and site_id is not null and admitted_at is not null
    ),
    counted as (
        select
            name,
            version,
            site_id,
            month,
            count(*) as n,
            {{ sitecover.array_of(counts or ["count(*)"]) }} as missing_counts
        from monitored
        group by name, version, site_id, month
    ),
    study as (
        select name, version, site_id, measurement, sum(n) as n_study, sum(n_missing) as n_study_missing
        from {{ sitecover.applied_part("missingness") }} as sites
        group by name, version, site_id, measurement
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
        inner join
            {{ sitecover.rows(measurements, ["name", "version", "place", "measurement"], "measurements") }} using (
                name, version
            )
        left join study using (name, version, site_id, measurement)
    ),
    shares as ({{ sitecover.missingness_shares("months", "name, version") }}),
    judged as ({{ sitecover.share_alarms("shares", "name, version") }})
select
    name,
    version,
    site_id,
    month,
    series as measurement,
    n,
    k as n_missing,
    share as missing_share,
    n_reference,
    reference_share,
    has_alarm
from judged
