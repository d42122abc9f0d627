-- A row an applied calibrator, site, month and input, over the new stays that the calibrator has not seen: how many
-- values are missing, and how many lie outside the study's range, if it has one.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns = sitecover.new_columns(ref("stg_sitecover__new_input"), ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set missing, outside = [], ["cast(null as bigint)"] %}
{% for value in columns.features %} {% do missing.append("count(*) - count(x_" ~ loop.index ~ ")") %} {% endfor %}
{% set inputs = [["''", -1, 1, 1, "''", false]] %}
{% for calibrator in columns.calibrators %}
    {% for name, feature in calibrator.features.items() if feature.is_measurement or feature.low is not none %}
        {# The range's ends are rounded, and so may be a hair from the values that they stand for. One comparison with
           its middle is twice as fast as two with its ends. #}
        {% if feature.low is not none %}
            {% set middle, reach = (feature.low + feature.high) / 2, 0.500001 * (feature.high - feature.low) %}
            {% do outside.append(sitecover.tally(
                "cast(abs(x_" ~ feature.index ~ " - " ~ sitecover.double(middle) ~ ") > " ~ sitecover.double(reach) ~ " as int)"
            )) %}
        {% endif %}
        {% do inputs.append([
            sitecover.literal(calibrator.name), calibrator.version, feature.index, 1 if feature.low is none else outside | length,
            sitecover.literal(name), feature.is_measurement is true,
        ]) %}
    {% endfor %}
{% endfor %}
with
    left_out as (
        select name, version, stay_id, is_seen
        from {{ ref("int_sitecover__current_stays") }}
        where is_seen or month is null
    ),
    counted as (
        select
            name,
            version,
            site_id,
            cast(date_trunc('month', admitted_at) as date) as month,
            count(*) as n,
            {{ sitecover.array_of(missing or ["count(*)"]) }} as missing_counts,
            {{ sitecover.array_of(outside) }} as outside_counts
        from {{ ref("stg_sitecover__new_stays") }}
        left join left_out using (name, version, stay_id)
        where is_seen is null and site_id is not null
        group by 1, 2, 3, 4
    ),
    study as (
        select name, version, site_id, measurement, sum(n) as n_study, sum(n_missing) as n_study_missing
        from {{ ref("int_sitecover__applied_rows") }}
        where part = 'missingness'
        group by name, version, site_id, measurement
    )
select
    name,
    version,
    site_id,
    month,
    measurement,
    is_measurement,
    n,
    {{ sitecover.array_item("missing_counts", "place") }} as n_missing,
    {{ sitecover.array_item("outside_counts", "range_place") }} as n_outside,
    n_study,
    n_study_missing
from counted
inner join
    {{ sitecover.rows(inputs, ["name", "version", "place", "range_place", "measurement", "is_measurement"], "inputs") }}
    using (name, version)
left join study using (name, version, site_id, measurement)
