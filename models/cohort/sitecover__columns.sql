-- A row a predictor column. A site descriptor is the same for every stay of a site and differs between sites.
{{ config(enabled=sitecover.is_studying()) }}
{% set features = [[0, "''", false, false, false]] %}
{% for feature in sitecover.input_columns(ref("stg_sitecover__input")).features %}
    {% do features.append([feature.index, sitecover.literal(feature.name), feature.type == "text", feature.is_candidate, feature.is_clinical]) %}
{% endfor %}

with
    sites as (
        select
            column_index,
            site_id,
            {{ sitecover.is_varying() }} or sum(n_missing) not in (0, sum(n)) as is_varying,
            coalesce(min(lowest), '') as site_value
        from {{ ref("int_sitecover__fold_profile") }}
        group by column_index, site_id
    ),
    descriptors as (
        select column_index, not bool_or(is_varying) and min(site_value) <> max(site_value) as is_site_descriptor
        from sites
        group by column_index
    )
select
    column_index,
    column_name,
    is_category,
    is_site_descriptor,
    is_clinical,
    is_candidate and ({{ sitecover.setting("measurements") is not none }} or not is_site_descriptor) as is_measurement
from
    {{ sitecover.rows(features, ["column_index", "column_name", "is_category", "is_candidate", "is_clinical"], "features") }}
inner join descriptors using (column_index)
